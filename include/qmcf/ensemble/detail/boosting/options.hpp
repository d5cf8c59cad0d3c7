#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail {

struct BoostingOptions {
  Index min_depth;  ///< Each tree draws its depth from this range.
  Index max_depth;
  Index max_trees;
  float learning_rate;
  float l2_penalty;  ///< The lambda in a leaf's value G / (H + lambda).
};

}  // namespace qmcf::detail
