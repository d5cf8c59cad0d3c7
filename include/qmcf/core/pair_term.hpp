#pragma once

namespace qmcf {

/// What a kernel gathers over the inputs of two points x and z, where u = (x - z) / sigma.
enum class PairTerm {
  square,    ///< The sum of u^2, which is the squared Euclidean distance.
  absolute,  ///< The sum of |u|, which is the Manhattan distance.
  cauchy,    ///< The product of 1 + u^2.
  product,   ///< The sum of x z / sigma^2, which is the inner product.
};

}  // namespace qmcf
