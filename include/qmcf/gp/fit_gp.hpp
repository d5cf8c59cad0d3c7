#pragma once

#include <qmcf/gp/detail/automatic.hpp>
#include <qmcf/gp/model.hpp>
#include <qmcf/kernels/formula.hpp>

namespace qmcf {

/// The kernel that `fit_gp` learns if it is given none: a Gaussian part for what is smooth, and a Matern part for the
/// rest. Each has a variance, and a length scale for each input.
using AutoKernel = detail::SmoothPlusRough;

namespace detail {

/// A matrix can be called with two vectors too.
template <class K>
concept KernelArgument = !DenseRows<K> && Kernel<K>;

template <Kernel K>
GpModel<K> fit_process(const K& kernel, GpProblem<> problem) {
  const KernelInputs inputs = KernelInputs::all(problem.data.inputs(), problem.options.learn);
  const auto tree_at = [&](std::span<const double> values) {
    return tree_of(detail::with_parameters(kernel, values), inputs);
  };
  const Hyperparameters found = learn(problem, {parameters_of(kernel), tree_at});
  K learned = detail::with_parameters(kernel, found.kernel);
  KernelForms forms = forms_of(learned, inputs.size());
  return {std::move(learned), condition(std::move(problem), std::move(forms), found)};
}

template <Real T, Kernel K = AutoKernel>
GpModel<K> fit_automatic_process(GpProblem<T> problem) {
  auto [kernel, found] = learn_automatically(problem);
  KernelForms forms = forms_of(kernel, problem.data.inputs());
  return {std::move(kernel), condition(std::move(problem), std::move(forms), found)};
}

}  // namespace detail

/// Gaussian process regression (Rasmussen and Williams, 2006), which is also called kriging.
///
/// It learns the kernel's parameters and the noise by the restricted likelihood, starting from the kernel's values.
/// The kernel is used as it is written, so multiply it by a number for its variance to be learned too:
///
///     const auto gp = qmcf::fit_gp(1.0 * qmcf::Matern{2.5, 0.5}, x, y);
///     std::cout << gp.kernel() << ", noise " << gp.noise() << '\n';
///
/// x has a row for each sample, and y a column for each output. A row's noise is the model's over its weight, and a
/// row of weight 0 is left out. The exact method costs n^3 / 3 operations and 4 n^2 bytes for n rows, and learning
/// takes some tens of times the operations and three times the memory. Past some thousands of rows, the likelihood is
/// Vecchia's and the predictions come from neighbours or features, in a time that grows about as n does.
///
/// Throws std::invalid_argument for sizes that disagree or pass a limit, for values that are not finite, and for equal
/// inputs with different targets under a noise of 0. Throws std::runtime_error if the kernel cannot fit the rows.
template <detail::KernelArgument K, DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] GpModel<K> fit_gp(const K& kernel, const X& x, const Y& y, const W& weights,
                                const GpOptions& options = {}) {
  return detail::fit_process(kernel, {*detail::Doubles(x), {"fit_gp", x.rows(), y, weights}, nullptr, options});
}

/// The same with equal weights.
template <detail::KernelArgument K, DenseRows X, DenseRows Y>
[[nodiscard]] GpModel<K> fit_gp(const K& kernel, const X& x, const Y& y, const GpOptions& options = {}) {
  return fit_gp(kernel, x, y, detail::Unweighted{}, options);
}

/// The same with the gradient at each row, which counts as a further row for each input.
template <detail::KernelArgument K, DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] GpModel<K> fit_gp(const K& kernel, const X& x, const Y& y, const W& weights, const Gradients& gradients,
                                const GpOptions& options = {}) {
  return detail::fit_process(kernel, {*detail::Doubles(x), {"fit_gp", x.rows(), y, weights}, &gradients, options});
}

/// The same with gradients and equal weights.
template <detail::KernelArgument K, DenseRows X, DenseRows Y, std::same_as<Gradients> G>
[[nodiscard]] GpModel<K> fit_gp(const K& kernel, const X& x, const Y& y, const G& gradients,
                                const GpOptions& options = {}) {
  return fit_gp(kernel, x, y, detail::Unweighted{}, gradients, options);
}

/// A Gaussian process with nothing to choose or to scale. It learns an `AutoKernel` with its smoothness, and the noise.
/// Unless a positive noise is given, it then multiplies both by a factor that allows for having learned them.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] GpModel<AutoKernel> fit_gp(const X& x, const Y& y, const W& weights, const GpOptions& options = {}) {
  return detail::fit_automatic_process<double>(
      {*detail::Doubles(x), {"fit_gp", x.rows(), y, weights}, nullptr, options});
}

/// The same with equal weights.
template <DenseRows X, DenseRows Y>
[[nodiscard]] GpModel<AutoKernel> fit_gp(const X& x, const Y& y, const GpOptions& options = {}) {
  return fit_gp(x, y, detail::Unweighted{}, options);
}

/// The same with the gradient at each row.
template <DenseRows X, DenseRows Y, detail::SampleWeights W>
[[nodiscard]] GpModel<AutoKernel> fit_gp(const X& x, const Y& y, const W& weights, const Gradients& gradients,
                                         const GpOptions& options = {}) {
  return detail::fit_automatic_process<double>(
      {*detail::Doubles(x), {"fit_gp", x.rows(), y, weights}, &gradients, options});
}

/// The same with gradients and equal weights.
template <DenseRows X, DenseRows Y, std::same_as<Gradients> G>
[[nodiscard]] GpModel<AutoKernel> fit_gp(const X& x, const Y& y, const G& gradients, const GpOptions& options = {}) {
  return fit_gp(x, y, detail::Unweighted{}, gradients, options);
}

}  // namespace qmcf
