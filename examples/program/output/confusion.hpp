#pragma once

#include <Eigen/Core>
#include <map>
#include "output/columns.hpp"

namespace output {

/// How often each label was predicted for each actual one.
struct Confusion {
  std::vector<std::string> labels;  ///< In rising order, but for a last one that may stand for the rarest.
  Eigen::MatrixXi counts;           ///< A row for each actual label.

  /// With more than `most` labels, the rarest are taken together.
  static Confusion of(const std::vector<std::string>& truth, const std::vector<std::string>& prediction,
                      std::size_t most) {
    std::map<std::string, int> seen;
    for (const std::string& label : truth) ++seen[label];
    for (const std::string& label : prediction) seen.try_emplace(label);
    Confusion result;
    for (const auto& entry : seen) result.labels.push_back(entry.first);
    std::vector<std::string>& labels = result.labels;
    if (labels.size() > most) {
      std::ranges::stable_sort(labels, [&](const std::string& a, const std::string& b) { return seen[a] > seen[b]; });
      labels.resize(most - 1);
    }
    // Shorter first, so that 2 comes before 10.
    const auto key = [](const std::string& label) {
      return std::pair(table::all_digits(label) ? label.size() : SIZE_MAX, label);
    };
    std::ranges::sort(labels, [&](const std::string& a, const std::string& b) { return key(a) < key(b); });
    const Eigen::Index size = std::ssize(labels) + (seen.size() > most ? 1 : 0);
    const auto place = [&](const std::string& label) { return std::ranges::find(labels, label) - labels.begin(); };
    result.counts.setZero(size, size);
    for (std::size_t i = 0; i < truth.size(); ++i) ++result.counts(place(truth[i]), place(prediction[i]));
    if (seen.size() > most) labels.push_back(concat("(", seen.size() - labels.size(), " others)"));
    return result;
  }
};

inline void write_text(std::ostream& out, const Confusion& confusion) {
  constexpr std::size_t longest = 16;
  std::vector<std::vector<std::string>> lines{{""}};
  for (Eigen::Index i = 0; const std::string& label : confusion.labels) {
    lines[0].push_back(shortened(label, longest));
    std::vector<std::string> cells{lines[0].back()};
    for (const int count : confusion.counts.row(i++)) cells.push_back(concat(count));
    lines.push_back(std::move(cells));
  }
  out << "confusion matrix, with a row for each actual class and a column for each predicted one:\n" << aligned(lines);
}

/// A cell's shade is its share of its row.
inline void write_svg(std::ostream& out, const Confusion& confusion) {
  constexpr std::size_t longest = 24;
  const auto size = static_cast<int>(confusion.labels.size());
  const int digits = static_cast<int>(concat(confusion.counts.maxCoeff()).size());
  const int cell = std::clamp(480 / size, std::max(24, 8 * digits + 4), 100);
  int room = 0;  // For a label.
  for (const std::string& label : confusion.labels)
    room = std::max(room, 8 * static_cast<int>(table::width_of(shortened(label, longest))));
  const bool upright = room < cell;
  const int left = 55 + room;
  const int top = 50;
  const int bottom = top + size * cell;
  const int height = bottom + 55 + (upright ? 10 : 3 * room / 4);
  open_svg(out, std::max(left + size * cell + 30, 400), height);
  draw_text(out, 20, 28, "Test rows by actual and predicted class", {.anchor = "start", .size = 16});
  draw_text(out, 24, (top + bottom) / 2.0, "actual", {.angle = -90});
  draw_text(out, left + size * cell / 2.0, height - 16, "predicted");
  for (int i = 0; const std::string& label : confusion.labels) {
    const double middle = (i + 0.5) * cell;
    draw_text(out, left - 8, top + middle + 4, shortened(label, longest), {.anchor = "end"});
    draw_text(out, left + middle, bottom + 18, shortened(label, longest),
              upright ? TextStyle{} : TextStyle{.anchor = "end", .angle = -45});
    for (int k = 0; k < size; ++k) {
      const int count = confusion.counts(i, k);
      const double share = count / std::max<double>(confusion.counts.row(i).sum(), 1);
      out << concat("<rect x=\"", left + k * cell, "\" y=\"", top + i * cell, "\" width=\"", cell, "\" height=\"", cell,
                    R"(" stroke="#ccc" fill=")", i == k ? "#0072B2" : "#D55E00", "\" fill-opacity=\"",
                    rounded(std::sqrt(share), 2), "\"/>\n");
      if (count > 0)
        draw_text(out, left + (k + 0.5) * cell, top + middle + 4, concat(count),
                  {.size = cell < 40 ? 11 : 13, .colour = share > 0.45 ? "white" : "black"});
    }
    ++i;
  }
  out << "</svg>\n";
}

}  // namespace output
