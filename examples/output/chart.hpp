#pragma once

#include <cmath>
#include <qmcf/io/write_atomically.hpp>
#include <vector>
#include "output/csv.hpp"

namespace output {

using table::concat;

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points{};
  bool dots = false;  ///< A cloud of points, in place of a line.
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  bool log_x = false;
  bool log_y = false;
  std::vector<Series> series{};

  void add(const std::string& name, double x, double y) {
    auto found = std::find_if(series.begin(), series.end(), [&](const Series& one) { return one.name == name; });
    (found == series.end() ? series.emplace_back(Series{name}) : *found).points.emplace_back(x, y);
  }
};

inline std::string xml_text(std::string_view text) {
  std::string escaped;
  for (bool ignored = false; !text.empty();) {
    const char32_t code = table::take_character(text, ignored);
    if (code == '<' || code == '>' || code == '&' || code == '"') {
      escaped += concat("&#", static_cast<int>(code), ";");
    } else {
      table::append_utf8(escaped, code < ' ' || code == 0xFFFE || code == 0xFFFF ? U' ' : code);
    }
  }
  return escaped;
}

inline std::string rounded(double value, int digits) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, digits).ptr};
}

/// From values to pixels along one side of the plot.
class Axis {
 public:
  Axis(const Chart& chart, bool vertical, double from, double to)
      : log_(vertical ? chart.log_y : chart.log_x), from_(from), to_(to) {
    for (const Series& series : chart.series) {
      for (const auto& point : series.points) {
        const double value = scaled(vertical ? point.second : point.first);
        least_ = std::min(least_, value);
        most_ = std::max(most_, value);
      }
    }
    if (least_ > most_) least_ = most_ = 0;
    const double margin = most_ - least_ > 1e-9 * std::abs(most_) ? (most_ - least_) / 25 : 0.5 + std::abs(most_) / 100;
    least_ -= margin;
    most_ += margin;
  }

  [[nodiscard]] std::string operator()(double value) const {
    return rounded(from_ + (to_ - from_) * (scaled(value) - least_) / (most_ - least_), 5);
  }

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    const double span = most_ - least_;
    if (log_ && span > 0.7) {
      for (auto power = static_cast<int>(std::floor(least_)); power <= most_; power += 1 + static_cast<int>(span / 9)) {
        for (const double factor : {1, 2, 5}) {
          if (factor == 1 || span < 2.8) values.push_back(factor * std::pow(10, power));
        }
      }
    } else {
      const double low = log_ ? std::pow(10, least_) : least_;
      const double length = (log_ ? std::pow(10, most_) : most_) - low;
      const double decade = std::pow(10, std::floor(std::log10(length / 3)));
      const double step = decade * (length / decade > 15 ? 5 : length / decade > 7 ? 2 : 1);
      for (int k = 0; k < 12; ++k) values.push_back((std::floor(low / step) + k) * step);
    }
    std::erase_if(values, [this](double value) { return scaled(value) < least_ || scaled(value) > most_; });
    return values;
  }

 private:
  [[nodiscard]] double scaled(double value) const { return log_ ? std::log10(std::max(value, 1e-18)) : value; }

  bool log_;
  double from_;
  double to_;
  double least_ = std::numeric_limits<double>::max();
  double most_ = -least_;
};

inline void write_svg(std::ostream& out, const Chart& chart) {
  // Okabe and Ito's colours, which people who are colour-blind can tell apart.
  constexpr std::array<std::string_view, 7> colours{"#D55E00", "#0072B2", "#009E73", "#E69F00",
                                                    "#CC79A7", "#56B4E9", "#000000"};
  const Axis x(chart, false, 90, 570);
  const Axis y(chart, true, 400, 45);
  const auto label = [&](std::string_view place, std::string_view anchor, std::string_view text) {
    out << "<text " << place << " text-anchor=\"" << anchor << "\">" << xml_text(text) << "</text>\n";
  };
  out << R"(<svg xmlns="http://www.w3.org/2000/svg" width="760" height="460" font-family="sans-serif" font-size="13">)"
      << "\n<rect width=\"760\" height=\"460\" fill=\"white\"/>\n";
  for (const double tick : x.ticks()) {
    out << "<path d=\"M" << x(tick) << " 45V400\" stroke=\"#e4e4e4\"/>\n";
    label(concat("x=\"", x(tick), R"(" y="418")"), "middle", rounded(tick, 7));
  }
  for (const double tick : y.ticks()) {
    out << "<path d=\"M90 " << y(tick) << "H570\" stroke=\"#e4e4e4\"/>\n";
    label(concat(R"(x="84" dy="4" y=")", y(tick), "\""), "end", rounded(tick, 7));
  }
  out << R"(<path d="M90 45V400H570" fill="none" stroke="#444"/>)" << '\n';
  label(R"(x="90" y="26" font-size="16")", "start", chart.title);
  label(R"(x="330" y="444")", "middle", chart.x_label);
  label(R"svg(transform="translate(20 222) rotate(-90)")svg", "middle", chart.y_label);

  for (std::size_t k = 0; k < chart.series.size(); ++k) {
    const Series& series = chart.series[k];
    const std::string stroke = concat(R"(" fill="none" stroke-linecap="round" stroke=")", colours[k % colours.size()]);
    std::string line;
    std::string dots;
    for (const auto& [u, v] : series.points) {
      line += concat(line.empty() ? "M" : "L", x(u), " ", y(v));
      dots += concat("M", x(u), " ", y(v), "h0");
    }
    if (!series.dots) out << "<path d=\"" << line << stroke << "\" stroke-width=\"2\"/>\n";
    out << "<path d=\"" << dots << stroke
        << (series.dots ? R"(" stroke-width="3" opacity="0.6"/>)" : R"(" stroke-width="6"/>)") << '\n';
    out << "<path d=\"M585 " << concat(55 + 22 * k) << "h18" << stroke << "\" stroke-width=\"4\"/>\n";
    label(concat(R"(x="612" y=")", 59 + 22 * k, "\""), "start", series.name);
  }
  out << "</svg>\n";
}

inline void write_csv(std::ostream& out, const Chart& chart) {
  out << "series," << csv_text(chart.x_label) << ',' << csv_text(chart.y_label) << '\n';
  for (const Series& series : chart.series) {
    for (const auto& [x, y] : series.points)
      out << csv_text(series.name) << ',' << rounded(x, 8) << ',' << rounded(y, 8) << '\n';
  }
}

inline void save_svg(const Chart& chart, const std::filesystem::path& path) {
  qmcf::write_atomically(path, [&](std::ostream& out) { write_svg(out, chart); });
}

}  // namespace output
