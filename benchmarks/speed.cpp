// Times qmcf. benchmarks/speed.py runs this beside the peers, and prints the ratios.
// Arguments past Google Benchmark's own are shapes, as ROWS,INPUTS,FEATURES.
#include <benchmark/benchmark.h>
#include <qmcf/qmcf.hpp>
#include <sstream>

namespace {

using Eigen::MatrixXd;
using qmcf::Index;
namespace simd = qmcf::detail::simd;

/// Chains of multiply-adds that touch no memory: the most that the processor can do.
struct Peak {
  static constexpr int chains = 12;
  static constexpr Index steps = 2'000'000;
  double* operations;

  void plain() const { *operations = 0; }

  template <int Bytes>
  [[gnu::always_inline]] void vectorised() const {
    using L = simd::Lanes<double, Bytes>;
    typename L::Vec sums[chains];
    const double factor = 0.5 + static_cast<double>(L::opaque_zero());
#pragma GCC unroll 12
    for (int c = 0; c < chains; ++c) sums[c] = typename L::Vec{} + factor * c;
    for (Index step = 0; step < steps; ++step) {
#pragma GCC unroll 12
      for (auto& sum : sums) sum = sum * factor + 0.3;
    }
    alignas(64) std::array<double, L::count> total{};
#pragma GCC unroll 12
    for (const auto& sum : sums) L::add_to(total.data(), sum);
    benchmark::DoNotOptimize(total);
    *operations = 2.0 * chains * steps * L::count;
  }
};

/// `prepare` runs outside the timing, and returns the job.
template <class Prepare>
void add(const std::string& name, const Prepare& prepare, int iterations = 1) {
  const auto run = [prepare](benchmark::State& state) {
    const auto job = prepare();
    for (auto _ : state) benchmark::DoNotOptimize(job());
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(iterations)->UseRealTime()->Unit(benchmark::kSecond);
}

void peak(benchmark::State& state) {
  Eigen::VectorXd operations(qmcf::detail::thread_count());
  for (auto _ : state) qmcf::detail::parallel_for(operations.size(), [&](Index t) { simd::run(Peak{&operations(t)}); });
  state.counters["operations"] = operations.sum();
}
BENCHMARK(peak)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

template <class T>
struct Problem {
  Problem(Index n, Index d, Index m)
      : x(qmcf::MonteCarlo{}.points(n, d).array().cast<T>() * T{3.5} - T{1.75}),
        y(qmcf::MonteCarlo{.seed = 1}.points(n, 1)),
        features(m) {}

  /// Building the map is part of the time.
  [[nodiscard]] auto fit() const {
    const auto map = qmcf::fourier_map<T>(qmcf::Gaussian{std::sqrt(static_cast<double>(x.cols()))}, qmcf::Sobol{},
                                          {.inputs = x.cols(), .features = features});
    return qmcf::fit_ridge(map, x, y, {.lambda = 1 / static_cast<double>(x.rows())});
  }

  qmcf::Matrix<T> x;
  Eigen::VectorXd y;
  Index features;
};

template <class T>
void add_fit(const std::string& name, Index n, Index d, Index m) {
  add(name, [=] { return [problem = Problem<T>(n, d, m)] { return problem.fit(); }; });
}

void add_shape(const std::string& shape) {
  Index n = 0;
  Index d = 0;
  Index m = 0;
  char comma = 0;
  std::istringstream(shape) >> n >> comma >> d >> comma >> m;
  add_fit<double>("fit " + shape, n, d, m);
  add_fit<float>("fit_float " + shape, n, d, m);
  add("predict " + shape, [=] {
    return [x = Problem<double>(n, d, m).x, model = Problem<double>(100, d, m).fit()] { return model.predict(x); };
  });
  add("transform " + shape, [=] {
    return [x = Problem<double>(n, d, m).x, model = Problem<double>(100, d, m).fit(),
            out = std::make_shared<MatrixXd>(MatrixXd::Ones(n, m))] {
      model.map().transform(x, *out);
      return out->data();
    };
  });
}

auto box_problem(Index s, Index d, double sigma) {
  const qmcf::Gaussian kernel{sigma};
  return std::pair(qmcf::BoxDiscrepancy{kernel, Eigen::VectorXd::Ones(d)},
                   kernel.frequencies(qmcf::Halton{}.points(s, d)));
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  benchmark::AddCustomContext(
      "instruction_set",
      std::string(simd::instruction_set_names[static_cast<std::size_t>(simd::active_instruction_set().load())]));
  for (int k = 1; k < argc; ++k) add_shape(argv[k]);
  add("sobol", [] { return [] { return qmcf::Sobol{.seed = 1}.points(65536, 120); }; });
  add("halton", [] { return [] { return qmcf::Halton{.seed = 1}.points(65536, 120); }; });
  add(
      "discrepancy",
      [] { return [problem = box_problem(500, 21, 2.5)] { return problem.first.value_and_gradient(problem.second); }; },
      20);
  add("global", [] {
    return [problem = box_problem(2200, 119, 6)] {
      return qmcf::optimize_global(problem.first, problem.second, {.tolerance = 0});
    };
  });
  benchmark::RunSpecifiedBenchmarks();
}
