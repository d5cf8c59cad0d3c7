#pragma once

#include <qmcf/io/write_atomically.hpp>
#include <span>
#include "output/axis.hpp"
#include "output/svg.hpp"

namespace output {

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
  std::vector<std::string> categories{};  ///< If any, the names of the places 0, 1, 2 and so on along x.

  void add(const std::string& name, double x, double y) {
    auto found = std::ranges::find_if(series, [&](const Series& one) { return one.name == name; });
    (found == series.end() ? series.emplace_back(Series{name}) : *found).points.emplace_back(x, y);
  }
};

/// The pixels of a plot, without its labels.
struct Frame {
  double left;
  double right;
  double top;
  double bottom;
};

inline std::vector<double> coordinates(std::span<const Chart> charts, bool vertical) {
  std::vector<double> values;
  for (const Chart& chart : charts) {
    for (const Series& series : chart.series) {
      for (const auto& [x, y] : series.points) values.push_back(vertical ? y : x);
    }
    if (!vertical && !chart.categories.empty())
      values.insert(values.end(), {-0.5, static_cast<double>(chart.categories.size()) - 0.5});
  }
  return values;
}

inline std::string stroke_of(std::size_t series) {
  // Okabe and Ito's colours, which people who are colour-blind can tell apart, and grey.
  constexpr std::array<std::string_view, 8> colours{"#D55E00", "#0072B2", "#009E73", "#E69F00",
                                                    "#CC79A7", "#56B4E9", "#000000", "#999999"};
  return concat(R"(fill="none" stroke-linecap="round" stroke=")", colours[series % colours.size()], "\"");
}

/// The grid, the ticks and the series. The vertical axis holds all the `peers`, of which the chart is one.
inline void draw_plot(std::ostream& out, const Chart& chart, std::span<const Chart> peers, const Frame& frame,
                      int dot) {
  const Axis x(coordinates({&chart, 1}, false), chart.log_x, frame.left, frame.right);
  const Axis y(coordinates(peers, true), chart.log_y, frame.bottom, frame.top);
  const auto rule = [&](const std::string& path, std::string_view colour = "#e4e4e4") {
    out << "<path d=\"" << path << R"(" fill="none" stroke=")" << colour << "\"/>\n";
  };
  const std::vector<double> ticks = chart.categories.empty() ? x.ticks() : std::vector<double>();
  for (double free = 0; const double tick : ticks) {
    rule(concat("M", x(tick), " ", frame.top, "V", frame.bottom));
    const std::string text = rounded(tick, 7);
    const double half = 4.0 * static_cast<double>(text.size() + 1);
    if (x(tick) - half < free) continue;
    draw_text(out, x(tick), frame.bottom + 18, text);
    free = x(tick) + half;
  }
  for (double place = 0; const std::string& name : chart.categories) {
    rule(concat("M", x(place), " ", frame.top, "V", frame.bottom));
    draw_text(out, x(place++) + 4, frame.bottom + 14, shortened(name, 12), {.anchor = "end", .angle = -35, .size = 11});
  }
  for (const double tick : y.ticks()) {
    rule(concat("M", frame.left, " ", y(tick), "H", frame.right));
    draw_text(out, frame.left - 6, y(tick) + 4, rounded(tick, 7), {.anchor = "end"});
  }
  rule(concat("M", frame.left, " ", frame.top, "V", frame.bottom, "H", frame.right), "#444");

  for (std::size_t k = 0; const Series& series : chart.series) {
    std::string line;
    std::string dots;
    for (const auto& [u, v] : series.points) {
      line += concat(line.empty() ? "M" : "L", x(u), " ", y(v));
      dots += concat("M", x(u), " ", y(v), "h0");
    }
    const std::string stroke = stroke_of(k++);
    if (!series.dots && chart.categories.empty())
      out << "<path d=\"" << line << "\" " << stroke << " stroke-width=\"2\"/>\n";
    const int size = !series.dots ? dot : series.points.size() < 500 ? 7 : 3;
    out << concat("<path d=\"", dots, "\" ", stroke, " stroke-width=\"", size, series.dots ? R"(" opacity="0.6)" : "",
                  "\"/>\n");
  }
}

inline void draw_legend(std::ostream& out, const Chart& chart, double left, double top) {
  for (std::size_t k = 0; const Series& series : chart.series) {
    out << concat("<path d=\"M", left, " ", top, "h18\" ", stroke_of(k++), " stroke-width=\"4\"/>\n");
    draw_text(out, left + 27, top + 4, shortened(series.name, 22), {.anchor = "start"});
    top += 22;
  }
}

inline void write_svg(std::ostream& out, const Chart& chart) {
  open_svg(out, 760, 460);
  draw_plot(out, chart, {&chart, 1}, {90, 570, 45, 400}, 6);
  draw_text(out, 90, 26, chart.title, {.anchor = "start", .size = 16});
  draw_text(out, 330, 444, shortened(chart.x_label, 70));
  draw_text(out, 20, 222, shortened(chart.y_label, 55), {.angle = -90});
  draw_legend(out, chart, 585, 55);
  out << "</svg>\n";
}

/// Small charts, three abreast, with one vertical scale. The first gives the title, that scale's label and the legend.
inline void write_svg(std::ostream& out, const std::vector<Chart>& panels) {
  constexpr int width = 310;
  constexpr int height = 280;
  const int across = std::min(static_cast<int>(panels.size()), 3);
  const int down = (static_cast<int>(panels.size()) + 2) / 3;
  const bool legend = panels[0].series.size() > 1;
  open_svg(out, std::max(50 + across * width + (legend ? 180 : 0), 640), 45 + down * height);
  draw_text(out, 30, 26, panels[0].title, {.anchor = "start", .size = 16});
  draw_text(out, 20, 20 + down * height / 2.0, shortened(panels[0].y_label, 36), {.angle = -90});
  for (int k = 0; const Chart& panel : panels) {
    const auto [row, column] = std::div(k++, 3);
    const Frame frame{100.0 + column * width, 330.0 + column * width, 75.0 + row * height, 260.0 + row * height};
    draw_plot(out, panel, panels, frame, panel.categories.empty() ? 4 : 9);
    draw_text(out, (frame.left + frame.right) / 2, frame.top - 10, shortened(panel.x_label, 40));
  }
  if (legend) draw_legend(out, panels[0], 45 + across * width, 80);
  out << "</svg>\n";
}

template <class Picture>
requires requires(std::ostream& out, const Picture& picture) { write_svg(out, picture); }
void save_svg(const Picture& picture, const std::filesystem::path& path) {
  qmcf::write_atomically(path, [&](std::ostream& out) { write_svg(out, picture); });
}

}  // namespace output
