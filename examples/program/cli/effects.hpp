#pragma once

#include <map>
#include <qmcf/points/sample_rows.hpp>
#include "cli/dataset.hpp"
#include "cli/table_model.hpp"
#include "output/chart.hpp"

// How the prediction changes with one input: its mean over some training rows, with that input set to each of its
// values.
namespace cli {

/// A column of text, with all its inputs, or one input of any other column.
struct Effect {
  const table::EncodedColumn* column;
  Index first;
  Index width;
  std::optional<table::DatePart> part;
  double relevance;
};

/// The most relevant first.
inline std::vector<Effect> effects_of(const TableModel& fitted) {
  const Eigen::VectorXd relevance = fitted.relevance();
  std::vector<Effect> effects;
  Index first = 0;
  for (const table::EncodedColumn& column : fitted.encoding.inputs) {
    const auto add = [&](Index width, std::optional<table::DatePart> part) {
      effects.push_back({&column, first, width, part, relevance.segment(first, width).sum()});
      first += width;
    };
    if (column.kind != table::Kind::date) add(column.width(), std::nullopt);
    for (const table::DatePart part : column.parts) add(1, part);
  }
  std::ranges::stable_sort(effects, [](const Effect& a, const Effect& b) { return a.relevance > b.relevance; });
  return effects;
}

class EffectPlotter {
 public:
  EffectPlotter(const TableModel& fitted, const Rows& train) : fitted_(fitted), x_(train.x) {
    constexpr Index most_rows = 200;
    constexpr std::size_t most_classes = 7;
    sample_ = x_(qmcf::sample_rows(x_.rows(), std::min(x_.rows(), most_rows), 0), Eigen::indexing::all);
    const std::vector<std::string>& classes = fitted.encoding.target.levels;
    // Of two classes the second tells all, and of many the commonest are shown.
    outputs_.resize(std::max<std::size_t>(classes.size(), 1));
    std::iota(outputs_.begin(), outputs_.end(), std::size_t{0});
    std::map<std::string, Index> counts;
    for (const std::string& label : train.labels) ++counts[label];
    if (classes.size() == 2) outputs_ = {1};
    if (classes.size() <= most_classes) return;
    std::ranges::stable_sort(outputs_,
                             [&](std::size_t a, std::size_t b) { return counts[classes[a]] > counts[classes[b]]; });
    outputs_.resize(most_classes);
  }

  [[nodiscard]] output::Chart chart(const Effect& effect) const {
    output::Chart result{"The mean prediction as one input changes", label_of(effect), scale_name()};
    Eigen::MatrixXd rows = sample_;
    if (effect.column->kind == table::Kind::text) {
      constexpr std::size_t most_levels = 10;
      for (const Index level :
           commonest_levels(*effect.column, x_.middleCols(effect.first, effect.width), most_levels)) {
        rows.middleCols(effect.first, effect.width).setZero();
        table::set_level(*effect.column, static_cast<std::size_t>(level), rows.middleCols(effect.first, effect.width));
        add_point(result, static_cast<double>(result.categories.size()), rows);
        const auto place = static_cast<std::size_t>(level);
        const std::vector<std::string>& levels = effect.column->levels;
        result.categories.push_back(place == levels.size()  ? "(others)"
                                    : levels[place].empty() ? "(missing)"
                                                            : levels[place]);
      }
      return result;
    }
    for (const double value : typical_values(effect.first)) {
      rows.col(effect.first).setConstant(value);
      add_point(result, shown_value(effect, value), rows);
    }
    return result;
  }

 private:
  static bool is_clock(const Effect& effect) {
    return effect.part == table::DatePart::time_of_day ||
           (effect.column->kind == table::Kind::time && effect.column->reading != table::Reading::duration);
  }

  static std::string label_of(const Effect& effect) {
    constexpr table::Each<table::DatePart, std::string_view> units{{"year", "weekday, from Monday", "month", "hour"}};
    const std::string_view unit = effect.part        ? units[*effect.part]
                                  : is_clock(effect) ? "hour"
                                                     : std::string_view(effect.column->unit);
    return concat(output::shortened(effect.column->name, unit.size() > 8 ? 15 : 26),
                  unit.empty() ? "" : concat(" (", unit, ")"));
  }

  static double shown_value(const Effect& effect, double value) {
    if (effect.part == table::DatePart::day) return 1970 + value / 365.2425;
    if (effect.part == table::DatePart::place_in_year) return 1 + 12 * value;
    return is_clock(effect) ? value / 60 : value;
  }

  [[nodiscard]] std::string scale_name() const {
    const table::EncodedColumn& target = fitted_.encoding.target;
    if (!fitted_.encoding.classify) return target.name;
    return concat(fitted_.has_probabilities() ? "probability" : "score",
                  outputs_.size() == 1 ? " of " + shown(target.levels[outputs_[0]]) : "");
  }

  /// Evenly spaced quantiles, which stop short of the extremes.
  [[nodiscard]] std::set<double> typical_values(Index input) const {
    constexpr std::size_t count = 30;
    std::vector<double> sorted(x_.col(input).begin(), x_.col(input).end());
    std::erase_if(sorted, [](double value) { return std::isnan(value); });
    std::ranges::sort(sorted);
    std::set<double> values;
    for (std::size_t k = 0; k < count; ++k) values.insert(sorted[(2 * k + 1) * sorted.size() / (2 * count)]);
    if (values.size() == 1) values.insert({sorted.front(), sorted.back()});
    return values;
  }

  void add_point(output::Chart& chart, double place, const Eigen::MatrixXd& rows) const {
    const Eigen::RowVectorXd means = fitted_.scores(rows).colwise().mean();
    for (const std::size_t k : outputs_)
      chart.add(fitted_.encoding.classify ? fitted_.encoding.target.levels[k] : "mean", place,
                means(static_cast<Index>(k)));
  }

  const TableModel& fitted_;
  const Eigen::MatrixXd& x_;
  Eigen::MatrixXd sample_;
  std::vector<std::size_t> outputs_;
};

inline std::vector<output::Chart> effect_charts(const TableModel& fitted, const Rows& train, Report& report) {
  constexpr std::size_t most = 6;
  const EffectPlotter plotter(fitted, train);
  std::vector<output::Chart> charts;
  for (const Effect& effect : effects_of(fitted)) {
    if (charts.size() == most) break;
    output::Chart& chart = charts.emplace_back(plotter.chart(effect));
    const Index shown_levels = std::ssize(chart.categories);
    const Index all = effect.column->values();
    if (shown_levels == 0 || shown_levels >= all) continue;
    chart.x_label += concat(" (", shown_levels, " of ", all, ")");
    report.note(concat("the plot of effects shows the commonest ", shown_levels, " of the ", all, " values of ",
                       shown(effect.column->name)));
  }
  const std::size_t classes = fitted.encoding.target.levels.size();
  if (const std::size_t drawn = charts[0].series.size(); classes > 2 && drawn < classes) {
    const std::string part = concat("the commonest ", drawn, " of the ", classes, " classes");
    charts[0].title += ", for " + part;
    report.note("the plot of effects shows " + part);
  }
  return charts;
}

}  // namespace cli
