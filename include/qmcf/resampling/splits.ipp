#pragma once

#include <map>
#include <qmcf/points/sample_rows.hpp>
#include <qmcf/resampling/detail/index_lists.hpp>
#include <qmcf/resampling/groups.hpp>
#include <qmcf/resampling/splits.hpp>
#include <set>

namespace qmcf {
namespace detail {

/// Stratified, grouped and forward splits. A cluster is a group, or else one row. It refers to the options.
template <class Row>
class Splitter {
  using Cluster = std::vector<Row>;

 public:
  Splitter(std::string_view where, Index rows, const SplitOptions& options) : options_(options) {
    check_range(where, "rows", rows, 1, limits::matrix_entries);
    for (const auto& [name, size] : {std::pair("groups.size()", std::ssize(options.groups)),
                                     {"classes.size()", std::ssize(options.classes)},
                                     {"times.size()", std::ssize(options.times)}}) {
      if (size > 0) check_equal(where, name, size, "rows", rows);
    }
    check_finite(where, "times", view_of(Eigen::VectorXd::Map(options.times.data(), std::ssize(options.times))));
    rows_ = options.times.empty() ? range_of(0, rows) : rising_order(options.times);
  }

  [[nodiscard]] Split holdout(double share) const {
    const auto share_of = [share](Index rows) {
      return static_cast<Index>(std::ceil(share * static_cast<double>(rows)));
    };
    const Index n = std::ssize(rows_);
    if (share == 0) return {rows_, {}};
    if (!options_.times.empty()) return forward(n - std::min(share_of(n), n - 1), n, options_.seed);
    Vector<Row> held = Vector<Row>::Zero(n);
    Index seen = 0;
    Index taken = 0;
    for (const std::vector<Cluster>& stratum : strata()) {
      for (const Cluster& cluster : stratum) seen += std::ssize(cluster);
      for (const Cluster* cluster : chosen_among(stratum, std::max<Index>(share_of(seen) - taken, 0))) {
        for (const Row row : *cluster) held(row) = 1;
        taken += std::ssize(*cluster);
      }
    }
    return testing(1, held);
  }

  [[nodiscard]] std::vector<Split> folds(Index count) const {
    const Vector<Row> fold_of = options_.times.empty() ? balanced_folds(count) : Vector<Row>();
    const auto start = [&](Index stretch) { return stretch * std::ssize(rows_) / (count + 1); };
    std::vector<Split> splits;
    for (Index k = 0; k < count; ++k) {
      splits.push_back(options_.times.empty()
                           ? testing(k, fold_of)
                           : forward(start(k + 1), start(k + 2), options_.seed + static_cast<std::uint64_t>(k)));
    }
    return splits;
  }

 private:
  [[nodiscard]] Split testing(Index fold, const Vector<Row>& fold_of) const {
    Split split;
    for (const Row row : rows_) (fold_of(row) == fold ? split.test : split.train).push_back(row);
    return split;
  }

  [[nodiscard]] std::int64_t group_of(Row row) const {
    return options_.groups.empty() ? row : options_.groups[static_cast<std::size_t>(row)];
  }

  /// In random order.
  [[nodiscard]] std::vector<Cluster> clusters(const std::vector<Row>& rows, std::uint64_t seed) const {
    std::vector<std::int64_t> ids(rows.size());
    std::ranges::transform(rows, ids.begin(), [this](Row row) { return group_of(row); });
    std::vector<Cluster> all = group_members<Row>(ids);
    for (Cluster& cluster : all) cluster = selected(rows, cluster);
    return selected(all, sample_rows(std::ssize(all), std::ssize(all), seed));
  }

  /// The clusters by the rarest class that each holds, rarest first.
  [[nodiscard]] std::vector<std::vector<Cluster>> strata() const {
    if (options_.classes.empty()) return {clusters(rows_, options_.seed)};
    using Rarity = std::pair<Row, std::int64_t>;  // A class's rows, and the class.
    std::map<std::int64_t, Row> counts;
    for (const std::int64_t label : options_.classes) ++counts[label];
    std::map<Rarity, std::vector<Cluster>> by_rarity;
    for (Cluster& cluster : clusters(rows_, options_.seed)) {
      Rarity rarest(std::numeric_limits<Row>::max(), 0);
      for (const std::int64_t label : selected(options_.classes, cluster))
        rarest = std::min(rarest, {counts[label], label});
      by_rarity[rarest].push_back(std::move(cluster));
    }
    std::vector<std::vector<Cluster>> result;
    result.reserve(by_rarity.size());
    for (auto& entry : by_rarity) result.push_back(std::move(entry.second));
    return result;
  }

  /// Clusters with about `wanted` rows. Of two or more, at least one is taken and one is left.
  static std::vector<const Cluster*> chosen_among(const std::vector<Cluster>& stratum, Index wanted) {
    std::vector<const Cluster*> chosen;
    Index taken = 0;
    for (const Cluster& cluster : stratum) {
      if (chosen.size() + 1 == stratum.size()) return chosen;
      if (2 * taken + std::ssize(cluster) > 2 * wanted) continue;
      chosen.push_back(&cluster);
      taken += std::ssize(cluster);
    }
    if (chosen.empty()) chosen.push_back(&*std::ranges::min_element(stratum, {}, size_of));
    return chosen;
  }

  /// Each row's fold. Each cluster, the largest first, goes to the fold that has least of its stratum.
  [[nodiscard]] Vector<Row> balanced_folds(Index count) const {
    Vector<Row> fold_of(std::ssize(rows_));
    std::vector<std::pair<Row, Index>> sizes(static_cast<std::size_t>(count));  // In the stratum, and in all.
    for (std::vector<Cluster>& stratum : strata()) {
      for (auto& size : sizes) size.first = 0;
      std::ranges::stable_sort(stratum, std::greater{}, size_of);
      for (const Cluster& cluster : stratum) {
        const auto least = std::ranges::min_element(sizes);
        *least = {least->first + size_of(cluster), least->second + size_of(cluster)};
        for (const Row row : cluster) fold_of(row) = least - sizes.begin();
      }
    }
    return fold_of;
  }

  static Index size_of(const Cluster& cluster) { return std::ssize(cluster); }

  /// The start of a new time among the sorted rows that is nearest to a place.
  [[nodiscard]] auto start_of_time(Index place) const {
    const auto at = rows_.begin() + place;
    if (at == rows_.end()) return at;
    const auto time_of = [this](Row row) { return options_.times[static_cast<std::size_t>(row)]; };
    const auto first = std::ranges::lower_bound(rows_, time_of(*at), {}, time_of);
    const auto last = std::ranges::upper_bound(rows_, time_of(*at), {}, time_of);
    return first == rows_.begin() || (last != rows_.end() && last - at < at - first) ? last : first;
  }

  /// Tests a stretch of the sorted rows on those before it.
  [[nodiscard]] Split forward(Index first, Index end, std::uint64_t seed) const {
    Split split{{rows_.begin(), start_of_time(first)}, {start_of_time(first), start_of_time(end)}};
    if (options_.groups.empty()) return split;

    // A group that has rows in both costs those of one side. New groups are free, and others fill a third of the test.
    std::set<std::int64_t> fitted;
    for (const Row row : split.train) fitted.insert(group_of(row));
    const auto is_fitted = [&](Row row) { return fitted.contains(group_of(row)); };
    std::vector<Cluster> late = clusters(split.test, seed);
    std::stable_partition(late.begin(), late.end(), [&](const Cluster& cluster) { return !is_fitted(cluster[0]); });
    for (std::size_t taken = 0; const Cluster& cluster : late) {
      if (is_fitted(cluster[0]) && 3 * taken >= split.test.size()) break;
      fitted.erase(group_of(cluster[0]));
      taken += cluster.size();
    }
    std::erase_if(split.train, std::not_fn(is_fitted));
    std::erase_if(split.test, is_fitted);
    return split;
  }

  const SplitOptions& options_;
  std::vector<Row> rows_;  // In order of time, if they have times.
};

}  // namespace detail

template <std::same_as<Index> Row>
Split holdout_split(Index rows, double share, const SplitOptions& options) {
  const std::string_view where = "holdout_split";
  detail::check_non_negative(where, "share", share);
  if (share >= 1) detail::refuse(where, "share is ", share, "; it must be below 1");
  return detail::Splitter<Row>(where, rows, options).holdout(share);
}

template <std::same_as<Index> Row>
std::vector<Split> fold_splits(Index rows, Index folds, const SplitOptions& options) {
  const std::string_view where = "fold_splits";
  detail::check_range(where, "folds", folds, 2, options.times.empty() ? rows : rows - 1);
  detail::check_entries(where, "the splits", rows, folds);
  std::vector<Split> splits = detail::Splitter<Row>(where, rows, options).folds(folds);
  if (std::ranges::any_of(splits, [](const Split& split) { return split.test.empty(); }))
    detail::refuse(where, "folds is ", folds, ", but there are too few different ",
                   options.times.empty() ? "groups or rows" : "times");
  return splits;
}

#ifdef QMCF_SEPARATE_COMPILATION
template Split holdout_split(Index, double, const SplitOptions&);
template std::vector<Split> fold_splits(Index, Index, const SplitOptions&);
#endif

}  // namespace qmcf
