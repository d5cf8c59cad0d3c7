#pragma once

#include "papers/yang2014.hpp"

// Tables 2 and 3 of the 2014 paper's journal version, in its setting: inputs in [0, 1], sigma from cross-validation,
// and the boxes b and b/4, where b is the range of the data.
namespace papers {

/// For data in the unit cube.
inline void adaptive_sequences(const Settings& settings, const Data& data, const qmcf::Gaussian& kernel) {
  const MatrixXd x = data.some_rows(settings.quick ? 400 : 1000);
  const MatrixXd exact = qmcf::gram(kernel, x);
  const auto chart_of = [&](const std::string& y_label) {
    return Chart{concat("Adaptive sequences: ", data.name, ", sigma ", output::rounded(kernel.sigma(0), 3)),
                 "frequencies s", y_label, true, true};
  };
  Chart discrepancy = chart_of("normalised squared discrepancy");
  Chart gram = chart_of("relative Frobenius error of the Gram matrix");
  Chart test = chart_of("relative test error");

  for (const Index s : settings.quick ? std::vector<Index>{25, 50} : std::vector<Index>{100, 300, 500}) {
    const auto place = static_cast<double>(s);
    const auto score = [&](const std::string& name, const qmcf::FourierMap<>& map) {
      gram.add(name, place, (qmcf::approximate_gram(map, x) - exact).norm() / exact.norm());
      test.add(name, place, relative_test_error(map, data, five_fold_lambda(map, data.train.x, data.train.y).lambda));
    };
    const auto halton = qmcf::fourier_map(kernel, generators(0)[1].second, {.inputs = x.cols(), .features = 2 * s});
    const MatrixXd& start = halton.frequencies();
    score("Halton", halton);
    for (const double share : {1.0, 0.25}) {
      const std::string suffix = share == 1 ? ", b" : ", b/4";
      const VectorXd widths = share * qmcf::box_half_widths(data.train.x);
      const qmcf::BoxDiscrepancy box{kernel, widths};
      const auto add = [&](const std::string& name, const qmcf::OptimizeResult& result) {
        discrepancy.add(name + suffix, place, result.discrepancy);
        score(name + suffix, qmcf::FourierMap{result.frequencies, result.weights});
      };
      discrepancy.add("Halton" + suffix, place, box.value(start));
      add("global", qmcf::optimize_global(box, start, {.max_iterations = 100}, qmcf::ConjugateGradients{}));
      add("greedy", qmcf::optimize_greedy(box, start, {.max_iterations = 20}, qmcf::ConjugateGradients{}));
      add("weighted", qmcf::optimize_weights(box, start));
      if (share == 1) continue;

      // The paper has neither of these two.
      const qmcf::BoxDiscrepancy real{kernel, widths, {.real_part = true}};
      discrepancy.add("Halton, real" + suffix, place, real.value(start));
      add("greedy, real", qmcf::optimize_greedy(real, start, {.max_iterations = 20}, qmcf::ConjugateGradients{}));
      score("adapted", qmcf::adapted_fourier_map(kernel, qmcf::Sobol{}, data.train.x, {.features = 2 * s}));
    }
  }
  settings.save(discrepancy, data.name + "_adaptive_discrepancy");
  settings.save(gram, data.name + "_adaptive_gram");
  settings.save(test, data.name + "_adaptive_regression");
}

}  // namespace papers
