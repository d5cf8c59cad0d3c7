#pragma once

#include <qmcf/features/detail/feature_stream.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

/// Is given each block's features and targets, and the sum of its |x|, which shows up a source that changes.
template <Real T>
using BlockVisitor = FunctionRef<void(const FeatureStream<T>&, const Targets&, double magnitude)>;

/// One pass over a block source of any type.
template <Real T>
using Blocks = FunctionRef<void(BlockVisitor<T>)>;

/// Stands for the visitor in the concept of a block source.
struct AnyBlock {
  void operator()(const auto&... /*parts*/) const {}
};

template <class View>
double magnitude_of(const View& x) {
  return x.rows() > 0 ? x.template cast<double>().cwiseAbs().sum() : 0;
}

template <class X, class Y, class W>
auto one_block(const X& x, const Y& y, const W& weights) {
  return [&](const auto& add) { add(x, y, weights); };
}

/// The result converts to `Blocks`, and refers to the map and the source.
template <FeatureMap Map, class Source>
auto blocks_of(std::string_view where, const Map& map, Source& source) {
  return [where, &map, &source](BlockVisitor<typename Map::Scalar> visit) {
    source([&](const auto& x, const auto& y, const auto&... weights) {
      const auto& rows = stored(x);
      const MapStream features(where, map, view_of(rows));
      visit(features, Targets(where, x.rows(), y, weights...), magnitude_of(view_of(rows)));
    });
  };
}

}  // namespace qmcf::detail
