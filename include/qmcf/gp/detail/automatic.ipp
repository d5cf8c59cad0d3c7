#pragma once

#include <qmcf/gp/detail/automatic.hpp>
#include <qmcf/gp/detail/uncertainty.hpp>

namespace qmcf::detail {

/// Two length scales for each input, with the priors that keep a few rows from driving them to either end.
template <Real T>
SearchSpace<T> automatic_space(const GpProblem<T>& problem, const DataScales<T>& scales, const SmoothPlusRough& start) {
  const Index inputs = problem.data.inputs();
  const auto tree_at = [nu = start.right().kernel().nu(), inputs](std::span<const double> values) {
    const KernelInputs all = KernelInputs::all(inputs);
    const auto sigma = [&](Index first) -> Vector<T> { return Vector<T>::Map(values.data() + first, inputs); };
    return sum_tree(scaled_tree(values[0], profile_tree(Gaussian{sigma(1)}.profile(), all)),
                    scaled_tree(values[static_cast<std::size_t>(inputs + 1)],
                                profile_tree(Matern{nu, sigma(inputs + 2)}.profile(), all)));
  };
  KernelParameters parameters = start.parameters();
  for (Index j = 0; j < inputs; ++j) {
    for (const Index i : {1 + j, inputs + 2 + j}) {
      KernelParameter& sigma = parameters[static_cast<std::size_t>(i)];
      if (scales.range(j) == 0 && !problem.data.has_gradients()) sigma.lower = sigma.upper = sigma.value;
    }
  }
  SearchSpace<T> space({std::move(parameters), tree_at}, problem.noise, problem.informative, scales);
  const BfgsState centre = space.start(1e-5);  // Each prior is normal in the logarithm.
  for (Index i = 0; i < centre.x.size(); ++i) {
    if (!space.is_free(i)) continue;
    if (i == 0 || i == inputs + 1) {
      space.set_prior(i, centre.x(i), 3);
    } else if (i < 2 * inputs + 2) {
      space.set_prior(i, std::log(2 * start.left().kernel().sigma()((i - 1) % (inputs + 1))), 2);
    } else if (problem.informative.order() <= 2 * centre.x.size()) {  // These rows alone could not rule out pure noise.
      space.set_prior(i, centre.x(i), 6);
    }
  }
  return space;
}

template <Real T>
std::pair<SmoothPlusRough, Hyperparameters> learn_automatically(const GpProblem<T>& problem) {
  if (!problem.options.learn) refuse(problem.where, "with learn = false there must be a kernel to use; pass one first");
  const Observations<T>& data = problem.informative;
  const DataScales<T> scales(data, problem.options.trend);
  // Two typical rows are then about one length apart. An input that never varies has only its own size to go by.
  Vector<T> sigma = 0.4 * std::sqrt(static_cast<T>(data.inputs())) * scales.spread;
  for (Index j = 0; j < sigma.size(); ++j)
    sigma(j) = sigma(j) > 0 ? sigma(j) : std::max(std::abs(data.points(j, 0)), T{1});
  const auto kernel_with = [&](double nu, T variance) {
    return variance * Gaussian{sigma} + variance / 10 * Matern{nu, Vector<T>(sigma / 2)};
  };

  if (data.outputs() == 0) {  // Constant targets leave next to no variance, but one row leaves all its own size.
    const bool has_freedom = data.order() > TrendBasis<T>(problem.options.trend, data).size();
    const T size = problem.data.y.cwiseAbs().maxCoeff();
    const SmoothPlusRough kernel = kernel_with(2.5, std::pow((size > 1e-100 ? size : 1) * (has_freedom ? 1e-8 : 1), 2));
    Hyperparameters found{{}, Vector<T>(data.components()), Vector<T>::Ones(problem.data.outputs())};
    for (Index c = 0; const std::optional<double>& known : problem.noise) found.noise(c++) = known.value_or(0);
    return {kernel, std::move(found)};
  }

  const std::vector<double> nus = data.has_gradients() ? std::vector{2.5, 1.5} : std::vector{2.5, 1.5, 0.5};
  std::vector<SearchSpace<T>> spaces;
  for (const double nu : nus) spaces.push_back(automatic_space(problem, scales, kernel_with(nu, scales.variances(0))));
  std::vector<Candidate<T>> starts;
  for (const SearchSpace<T>& space : spaces) starts.push_back({&space, space.start(1e-3)});
  starts.push_back({&spaces.front(), spaces.front().start(1e-2)});

  LikelihoodSearch<T> search(data, scales, problem.options, !problem.learns_exactly, false);
  search.scan_lengths(starts.back());
  // Dense rows can show a blur, as of a sensor: a smooth part a few spacings long, on a long rough one.
  if (search.is_by_neighbours()) {
    Candidate<T>& blurred = starts.emplace_back(Candidate<T>{&spaces.back(), spaces.back().start(1e-3)});
    std::swap(blurred.state.x(0), blurred.state.x(data.inputs() + 1));
    blurred.state.x.segment(1, data.inputs()).array() -=
        std::log(static_cast<T>(data.count())) / static_cast<T>(data.inputs()) - 1.5;
  }
  Candidate<T> best = search.best_of(starts);
  const T widening = allow_for_learning(search, starts, best, problem.options);
  // A known noise is not ours to change, and the kernel alone cannot be widened without moving the mean.
  if (best.space->is_profiled()) best.factors *= widening;
  Hyperparameters found = hyperparameters_at(problem, *best.space, best.state.x, best.factors);
  return {kernel_with(nus[static_cast<std::size_t>(best.space - spaces.data())], 1).with_parameters(found.kernel),
          std::move(found)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template std::pair<SmoothPlusRough, Hyperparameters> learn_automatically(const GpProblem<>&);
#endif

}  // namespace qmcf::detail
