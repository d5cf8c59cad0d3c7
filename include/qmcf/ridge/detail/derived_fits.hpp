#pragma once

#include <qmcf/features/equispaced_map.hpp>
#include <qmcf/ridge/detail/linear_fit.hpp>

// A posterior sample and a gradient are both linear in features, like the fit that they come from.
namespace qmcf::detail {

template <Real T>
LinearFit sampled_fit(const LinearFit& fit, std::uint64_t seed);

/// The coefficients of one output's gradient, with a column for each input. With `pairs` they are of the same cosines
/// and sines. Without, they are of cosines that are a quarter of a turn ahead.
Eigen::MatrixXd gradient_coefficients(const Eigen::MatrixXd& frequencies, const double* coefficients, bool pairs);

template <Real T, FeatureForm Form, class View>
Matrix<T> gradients_of(const FourierMap<T, Form>& map, const Eigen::MatrixXd& coefficients, Index output,
                       const View& x) {
  const std::string_view where = "gradient";
  constexpr bool pairs = !std::same_as<Form, CosPhase>;
  check_inputs(where, map, x);
  check_entries(where, "the result", x.rows(), x.cols());
  const Panels<T> packed(view_of(gradient_coefficients(map.frequencies(), &coefficients(0, output), pairs)));
  const auto apply = [&](const FourierMap<T, Form>& waves) {
    const MapOperator features(where, waves, x);
    Matrix<T> result(x.rows(), x.cols());
    predict_rows<T>(features, packed, Vector<std::common_type_t<T, double>>::Zero(x.cols()), output_of(result));
    return result;
  };
  if constexpr (pairs) {
    return apply(map);
  } else {
    Eigen::VectorXd phases = map.phases();
    for (Index l = 0; l < phases.size(); ++l) phases(l) += phases(l) < 0 ? 0.25 : -0.75;
    return apply(FourierMap<T, Form>(map.frequencies(), map.weights(), std::move(phases)));
  }
}

template <class View>
Eigen::MatrixXd gradients_of(const EquispacedMap& map, const Eigen::MatrixXd& coefficients, Index output,
                             const View& x) {
  using T = std::common_type_t<typename View::Scalar, double>;
  const MapOperator features("gradient", map, x);
  Matrix<T> result(x.rows(), x.cols());
  predict_rows<T>(features,
                  Panels<T>(view_of(gradient_coefficients(map.frequencies(), &coefficients(0, output), true))),
                  Vector<T>::Zero(x.cols()), output_of(result));
  return result;
}

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/ridge/detail/derived_fits.ipp>
#endif
