// Times qmcf. benchmarks/speed.py runs this beside the peers, and prints the ratios.
// Arguments past Google Benchmark's own are shapes, as ROWS,INPUTS,FEATURES.
#include <benchmark/benchmark.h>
#include <omp.h>
#include <qmcf/detail/dense/outer_products.hpp>
#include <qmcf/qmcf.hpp>
#include <sstream>

namespace {

using Eigen::MatrixXd;
using qmcf::Index;
namespace simd = qmcf::detail::simd;

/// Chains of multiply-adds that touch no memory: the most that the processor can do.
struct Peak {
  static constexpr int chains = 12;
  static constexpr Index steps = 250'000;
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
    *operations = static_cast<double>(2 * steps * chains * L::count);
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

void once(benchmark::internal::Benchmark* job) { job->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond); }

/// On a shared machine a short burst can be far faster than the rate that a processor keeps up. The work is in small
/// tasks, as in a fit, so that a slowed core does not hold back the others.
void peak(benchmark::State& state, Index tasks_per_thread) {
  Eigen::VectorXd operations(tasks_per_thread * qmcf::detail::thread_count());
  for (auto _ : state) qmcf::detail::parallel_for(operations.size(), [&](Index t) { simd::run(Peak{&operations(t)}); });
  state.counters["operations"] = operations.sum();
}
BENCHMARK_CAPTURE(peak, burst, 8)->Name("burst")->Apply(once);
BENCHMARK_CAPTURE(peak, sustained, 320)->Name("peak")->Apply(once);

/// The Gram update alone, on a block that is already there: the most that a fit could reach.
void update(benchmark::State& state, Index features) {
  constexpr Index depth = qmcf::detail::GramSum<double>::block_rows;
  const qmcf::detail::Panels<double> block(qmcf::detail::view_of(qmcf::MonteCarlo{}.points(features, depth)));
  const Index threads = qmcf::detail::thread_count();
  const Index copies = features <= qmcf::detail::GramSum<double>::largest_unshared ? 8 * threads : 1;
  std::vector grams(static_cast<std::size_t>(copies), qmcf::detail::Triangle<double>(features));
  const Index blocks = std::min<Index>(1 + (Index{1} << 26) / (copies * features * features), 512);
  for (auto _ : state) {
    qmcf::detail::parallel_for(copies, [&](Index t) {
      for (Index b = 0; b < blocks; ++b) add_outer_products(grams[static_cast<std::size_t>(t)], block, depth);
    });
  }
  state.counters["operations"] = static_cast<double>(copies * blocks * depth * features * features);
}

template <class T>
struct Problem {
  Problem(Index n, Index d, Index m)
      : x(qmcf::MonteCarlo{}.points(n, d).array().cast<T>() * T{3.5} - T{1.75}),
        y(qmcf::MonteCarlo{.seed = 1}.points(n, 1)),
        features(m) {}

  /// Building the map is part of a fit's time.
  [[nodiscard]] auto map() const {
    return qmcf::fourier_map<T>(qmcf::Gaussian{std::sqrt(static_cast<double>(x.cols()))}, qmcf::Sobol{},
                                {.inputs = x.cols(), .features = features});
  }

  [[nodiscard]] double lambda() const { return 1 / static_cast<double>(x.rows()); }
  [[nodiscard]] auto fit() const { return qmcf::fit_ridge(map(), x, y, {.lambda = lambda()}); }
  [[nodiscard]] auto iterate() const { return qmcf::fit_ridge_iterative(map(), x, y, {.lambda = lambda()}); }

  qmcf::Matrix<T> x;
  Eigen::VectorXd y;
  Index features;
};

template <class T>
void add_fit(const std::string& name, Index n, Index d, Index m, int threads = omp_get_max_threads()) {
  add(name, [=] {
    return [problem = Problem<T>(n, d, m), threads, usual = omp_get_max_threads()] {
      omp_set_num_threads(threads);
      auto model = problem.fit();
      omp_set_num_threads(usual);
      return model;
    };
  });
}

void add_shape(const std::string& shape) {
  Index n = 0;
  Index d = 0;
  Index m = 0;
  char comma = 0;
  std::istringstream(shape) >> n >> comma >> d >> comma >> m;
  add_fit<double>("fit " + shape, n, d, m);
  add("iterate " + shape, [=] { return [problem = Problem<double>(n, d, m)] { return problem.iterate(); }; });
  add_fit<float>("fit_float " + shape, n, d, m);
  add_fit<double>("fit_alone " + shape, n, d, m, 1);
  benchmark::RegisterBenchmark(("update " + shape).c_str(), update, m)->Apply(once);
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
