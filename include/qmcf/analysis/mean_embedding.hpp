#pragma once

#include <qmcf/analysis/detail/moments.hpp>
#include <qmcf/analysis/detail/sample.hpp>
#include <qmcf/features/detail/same_map.hpp>

namespace qmcf {

namespace detail {

template <class Embedding>
auto& moments_in(Embedding& embedding) {
  check_not_moved("MeanEmbedding", embedding);
  return embedding.moments_;
}

}  // namespace detail

/// The mean of a sample's features, which stands for its distribution. It is gathered block by block, so that a stream
/// can be compared with a reference:
///
///     qmcf::MeanEmbedding reference{map}, recent{map};
///     reference.add(x);
///     for (const auto& block : blocks) recent.add(block);
///     const double distance = qmcf::mmd_squared(reference, recent);
///
/// Beside the map it holds one number for each feature. A call that throws leaves it as it was. It is not safe to add
/// from several threads: give each its own, and merge.
template <RealFeatureMap Map>
class MeanEmbedding {
 public:
  /// One of no rows.
  explicit MeanEmbedding(Map map) : map_(std::move(map)) { detail::check_not_moved("MeanEmbedding", map_); }

  /// The map whose features it averages.
  [[nodiscard]] const Map& map() const { return map_; }

  /// How many rows it has seen.
  [[nodiscard]] Index rows() const { return moments_.rows; }

  /// One number for each feature, in the map's order. Throws std::invalid_argument if there are no rows.
  [[nodiscard]] Eigen::VectorXd mean() const {
    move_mark_.check("MeanEmbedding::mean");
    detail::check_range("MeanEmbedding::mean", "rows()", rows(), 1);
    return detail::FeatureOrder<Map>::apply(map_, moments_.mean);
  }

  /// Adds rows, at about the cost of their features. Throws what the map's `transform` does.
  template <Rows X>
  void add(const X& x) {
    move_mark_.check("MeanEmbedding::add");
    const auto& rows = detail::stored(x);
    detail::Moments moments =
        moments_.with(detail::with_sample("MeanEmbedding::add", map_, rows, [](const detail::Sample& sample) {
          return detail::moments_of(sample.features, sample.features.rows());
        }));
    probes_ = probes_.with_block<Map>(detail::view_of(rows));
    moments_ = std::move(moments);
  }

  /// Adds the rows of another. Throws std::invalid_argument unless it has the same map, to rounding.
  void merge(const MeanEmbedding& other) {
    move_mark_.check("MeanEmbedding::merge");
    other.move_mark_.check("MeanEmbedding::merge");
    detail::ProbeRows probes = probes_.with(other.probes_);
    detail::check_one_map("MeanEmbedding::merge", map_, other.map_, probes);
    moments_ = moments_.with(other.moments_);
    probes_ = std::move(probes);
  }

  QMCF_VALUE_SEMANTICS(MeanEmbedding)

 private:
  template <class Embedding>
  friend auto& detail::moments_in(Embedding& embedding);

  friend const detail::ProbeRows& probes_of(const MeanEmbedding& embedding) { return embedding.probes_; }

  Map map_;
  detail::Moments moments_;
  detail::ProbeRows probes_;
};

}  // namespace qmcf
