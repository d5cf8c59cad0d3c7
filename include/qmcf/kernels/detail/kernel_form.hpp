#pragma once

#include <qmcf/core/function_ref.hpp>
#include <qmcf/kernels/kernel.hpp>

namespace qmcf::detail {

/// A kernel of any type.
using KernelRef = FunctionRef<double(const Point&, const Point&)>;

/// All that the tuned loops need to know of one of our own kernels.
struct KernelForm {
  enum class Family { other, gaussian, laplacian, cauchy, matern, polynomial };

  Family family = Family::other;  ///< Any other kernel is called for each pair of points.
  Eigen::VectorXd sigma{};        ///< One, or one for each input.
  double order = 0;               ///< Matern's nu, or the degree.
  double offset = 0;              ///< These two are a polynomial's.
  double scale = 1;
};

/// The header of each such kernel specialises this. A user's class that derives from one is thus still called.
template <class K>
struct FormOf {
  static constexpr bool known = false;
  static KernelForm get(const K& /*kernel*/, Index /*inputs*/) { return {}; }
};

}  // namespace qmcf::detail
