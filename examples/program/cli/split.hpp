#pragma once

#include <map>
#include <qmcf/points/sample_rows.hpp>
#include "cli/rows.hpp"

// Which rows are fitted and which are tested, so that a score holds for new rows.
namespace cli {

struct Split {
  table::RowList train{};
  table::RowList test{};
};

/// What ties a table's rows together. Each list has an entry for every row of the table, or is empty.
struct Ties {
  std::vector<std::int64_t> clusters{};  ///< Rows of one cluster, such as a group or some copies, stay on one side.
  std::vector<double> classes{};
  std::vector<double> times{};
};

class Splitter {
 public:
  Splitter(table::RowList rows, Ties ties, std::uint64_t seed)
      : rows_(std::move(rows)), ties_(std::move(ties)), seed_(seed) {
    if (!ties_.times.empty())
      std::stable_sort(rows_.begin(), rows_.end(),
                       [&](std::size_t a, std::size_t b) { return ties_.times[a] < ties_.times[b]; });
  }

  /// About a `share` of the rows is tested: of each class, or the latest.
  [[nodiscard]] Split holdout(double share) const {
    if (share == 0) return {rows_};
    if (!ties_.times.empty())
      return later_rows(rows_.size() - std::min(count_of(share, rows_.size()), rows_.size() - 1), rows_.size(), seed_);
    std::vector<bool> held(table_rows());
    std::size_t seen = 0;
    std::size_t taken = 0;
    for (const std::vector<Cluster>& stratum : strata(rows_, seed_)) {
      for (const Cluster& cluster : stratum) seen += cluster.size();
      const std::size_t wanted = count_of(share, seen);
      for (const Cluster* cluster : chosen_among(stratum, wanted - std::min(wanted, taken))) {
        for (const std::size_t row : *cluster) held[row] = true;
        taken += cluster->size();
      }
    }
    return divided([&](std::size_t row) { return held[row]; });
  }

  /// Each row is tested once. With times, each of the last stretches is tested on a fit to those before it.
  [[nodiscard]] std::vector<Split> folds(std::size_t count) const {
    if (count + (ties_.times.empty() ? 0 : 1) > rows_.size())
      fail("--folds is ", count, ", but there are only ", rows_.size(), " rows");
    const std::vector<std::size_t> fold_of = ties_.times.empty() ? assigned_folds(count) : std::vector<std::size_t>();
    std::vector<Split> splits;
    for (std::size_t k = 0; k < count; ++k) {
      const auto start = [&](std::size_t stretch) { return stretch * rows_.size() / (count + 1); };
      splits.push_back(fold_of.empty() ? later_rows(start(k + 1), start(k + 2), seed_ + k)
                                       : divided([&](std::size_t row) { return fold_of[row] == k; }));
      if (splits.back().test.empty())
        fail("--folds is ", count, ", but there are too few different ", fold_of.empty() ? "times" : "groups or rows",
             " for so many");
    }
    return splits;
  }

 private:
  using Cluster = table::RowList;

  static std::size_t count_of(double share, std::size_t rows) {
    return static_cast<std::size_t>(std::ceil(share * static_cast<double>(rows)));
  }

  [[nodiscard]] std::size_t table_rows() const { return 1 + *std::max_element(rows_.begin(), rows_.end()); }

  [[nodiscard]] Split divided(const std::function<bool(std::size_t)>& is_tested) const {
    Split split;
    for (const std::size_t row : rows_) (is_tested(row) ? split.test : split.train).push_back(row);
    return split;
  }

  /// In random order.
  [[nodiscard]] std::vector<Cluster> clusters(const table::RowList& rows, std::uint64_t seed) const {
    std::vector<Cluster> all;
    std::unordered_map<std::int64_t, std::size_t> places;
    for (const std::size_t row : rows) {
      const std::size_t place =
          ties_.clusters.empty() ? all.size() : places.try_emplace(ties_.clusters[row], all.size()).first->second;
      (place == all.size() ? all.emplace_back() : all[place]).push_back(row);
    }
    std::vector<Cluster> shuffled;
    for (const Index k : qmcf::sample_rows(std::ssize(all), std::ssize(all), seed))
      shuffled.push_back(std::move(all[static_cast<std::size_t>(k)]));
    return shuffled;
  }

  /// The clusters by the rarest class that each holds, rarest first.
  [[nodiscard]] std::vector<std::vector<Cluster>> strata(const table::RowList& rows, std::uint64_t seed) const {
    if (ties_.classes.empty()) return {clusters(rows, seed)};
    std::map<double, std::size_t> counts;
    for (const std::size_t row : rows) ++counts[ties_.classes[row]];
    std::map<std::pair<std::size_t, double>, std::vector<Cluster>> by_rarity;
    for (Cluster& cluster : clusters(rows, seed)) {
      std::pair rarest(SIZE_MAX, 0.0);
      for (const std::size_t row : cluster) rarest = std::min(rarest, {counts[ties_.classes[row]], ties_.classes[row]});
      by_rarity[rarest].push_back(std::move(cluster));
    }
    std::vector<std::vector<Cluster>> result;
    result.reserve(by_rarity.size());
    for (auto& entry : by_rarity) result.push_back(std::move(entry.second));
    return result;
  }

  /// Clusters with about so many rows. Of two or more, at least one is taken and one is left.
  static std::vector<const Cluster*> chosen_among(const std::vector<Cluster>& stratum, std::size_t wanted) {
    std::vector<const Cluster*> chosen;
    std::size_t taken = 0;
    for (const Cluster& cluster : stratum) {
      if (chosen.size() + 1 == stratum.size()) return chosen;
      if (2 * taken + cluster.size() > 2 * wanted) continue;
      chosen.push_back(&cluster);
      taken += cluster.size();
    }
    if (chosen.empty())
      chosen.push_back(&*std::min_element(stratum.begin(), stratum.end(),
                                          [](const Cluster& a, const Cluster& b) { return a.size() < b.size(); }));
    return chosen;
  }

  /// Each cluster, the largest first, goes to the fold that has least of its stratum.
  [[nodiscard]] std::vector<std::size_t> assigned_folds(std::size_t count) const {
    std::vector<std::size_t> fold_of(table_rows());
    std::vector<std::pair<std::size_t, std::size_t>> sizes(count);  // In the stratum, and in all.
    for (std::vector<Cluster>& stratum : strata(rows_, seed_)) {
      for (auto& size : sizes) size.first = 0;
      std::stable_sort(stratum.begin(), stratum.end(),
                       [](const Cluster& a, const Cluster& b) { return a.size() > b.size(); });
      for (const Cluster& cluster : stratum) {
        const auto least = std::min_element(sizes.begin(), sizes.end());
        *least = {least->first + cluster.size(), least->second + cluster.size()};
        for (const std::size_t row : cluster) fold_of[row] = static_cast<std::size_t>(least - sizes.begin());
      }
    }
    return fold_of;
  }

  /// The nearest place among the sorted rows at which a new time starts.
  [[nodiscard]] std::size_t start_of_time(std::size_t place) const {
    if (place == rows_.size()) return place;
    const auto earlier = [&](std::size_t a, std::size_t b) { return ties_.times[a] < ties_.times[b]; };
    const auto [first, last] = std::equal_range(rows_.begin(), rows_.end(), rows_[place], earlier);
    const auto before = static_cast<std::size_t>(first - rows_.begin());
    const auto after = static_cast<std::size_t>(last - rows_.begin());
    return before == 0 || (after < rows_.size() && after - place < place - before) ? after : before;
  }

  /// Tests a stretch of the sorted rows on those before it.
  [[nodiscard]] Split later_rows(std::size_t first, std::size_t end, std::uint64_t seed) const {
    const auto at = [&](std::size_t place) { return rows_.begin() + static_cast<Index>(start_of_time(place)); };
    Split split{{rows_.begin(), at(first)}, {at(first), at(end)}};
    if (ties_.clusters.empty()) return split;

    // A group that has rows in both costs those of one side. New groups are free, and others fill a third of the test.
    const auto cluster_of = [&](std::size_t row) { return ties_.clusters[row]; };
    std::set<std::int64_t> fitted;
    for (const std::size_t row : split.train) fitted.insert(cluster_of(row));
    std::vector<Cluster> late = clusters(split.test, seed);
    std::stable_partition(late.begin(), late.end(),
                          [&](const Cluster& c) { return !fitted.contains(cluster_of(c[0])); });
    for (std::size_t taken = 0; const Cluster& cluster : late) {
      if (fitted.contains(cluster_of(cluster[0])) && 3 * taken >= split.test.size()) break;
      fitted.erase(cluster_of(cluster[0]));
      taken += cluster.size();
    }
    std::erase_if(split.train, [&](std::size_t row) { return !fitted.contains(cluster_of(row)); });
    std::erase_if(split.test, [&](std::size_t row) { return fitted.contains(cluster_of(row)); });
    return split;
  }

  table::RowList rows_;  // In order of time, if they have times.
  Ties ties_;
  std::uint64_t seed_;
};

}  // namespace cli
