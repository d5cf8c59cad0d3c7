#pragma once

#include <qmcf/features/detail/feature_operator.hpp>
#include <qmcf/ridge/detail/targets.hpp>

namespace qmcf::detail {

/// Some rows of a block source.
template <Real T>
struct Block {
  const FeatureOperator<T>& features;
  const FeatureOperator<float>* rounded;  ///< The same in float, if T is double and float is close enough here.
  const Targets& targets;
  double magnitude;  ///< The sum of its |x|, which shows up a source that changes.
};

template <Real T>
using BlockVisitor = FunctionRef<void(const Block<T>&)>;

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

/// The source of rows that are in memory.
template <class X, class Y, class W>
struct OneBlock {
  const X& x;
  const Y& y;
  const W& weights;

  void operator()(const auto& add) const { add(x, y, weights); }
};

template <class X, class Y, class W>
OneBlock<X, Y, W> one_block(const X& x, const Y& y, const W& weights) {
  return {x, y, weights};
}

template <class Source>
std::optional<Index> known_rows(const Source& /*source*/) {
  return std::nullopt;
}

template <class X, class Y, class W>
std::optional<Index> known_rows(const OneBlock<X, Y, W>& source) {
  return source.x.rows();
}

}  // namespace qmcf::detail
