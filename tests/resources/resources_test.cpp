// A program of its own, as it replaces malloc.
#include <pthread.h>
#include <qmcf/qmcf.hpp>
#include <sys/wait.h>
#include <unistd.h>
#include "../benchmarks/peak_memory.hpp"
#include "support.hpp"

extern "C" void* __libc_malloc(std::size_t size);                           // NOLINT(readability-identifier-naming)
extern "C" void* __libc_memalign(std::size_t alignment, std::size_t size);  // NOLINT(readability-identifier-naming)

extern "C" long first_plugin();
extern "C" long second_plugin();

namespace {
std::atomic<long> allocations = 0;
std::atomic<long> doomed = 0;  // The number of the one that is to fail.
}  // namespace

extern "C" void* malloc(std::size_t size) noexcept { return ++allocations == doomed ? nullptr : __libc_malloc(size); }

extern "C" void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++allocations == doomed ? nullptr : __libc_memalign(alignment, size);
}

namespace qmcf::test {
namespace {

long thread_total() { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); }

TEST(Resources, PredictingOneRowAllocatesNothingAndStartsNoThread) {
  const auto model = load<RidgeModel<FourierMap<>>>(QMCF_TESTS_DIR "/io/version1/model.qmcf");
  const auto tuned = load<AutoRidgeModel>(QMCF_TESTS_DIR "/io/version1/auto_model.qmcf");
  const MatrixXd x{{0.25, 0.5}, {0.75, 0.125}};
  Eigen::Vector2d prediction;
  const long threads = thread_total();
  const long before = allocations;
  model.predict(x.row(1), prediction.head<1>());
  tuned.predict(x.row(1), prediction.tail<1>());
  EXPECT_EQ(allocations - before, 0);
  EXPECT_EQ(thread_total(), threads);
  EXPECT_EQ(prediction, Eigen::Vector2d(model.predict(x)(1), tuned.predict(x)(1)));
  EXPECT_GT(allocations - before, 0);
}

TEST(Resources, ATickOfAnOnlineFitAllocatesNothingAndStartsNoThread) {
  const MatrixXd x = uniform(30, 2, 1);
  const auto expect = [&]<class Map>(const Map& map) {
    using Row = Eigen::Matrix<typename Map::Scalar, 1, 2>;
    OnlineRidge online{map, {.outputs = 2, .forgetting = 0.99}};
    const long threads = thread_total();
    const long before = allocations;
    for (Index i = 0; i < x.rows(); ++i) {
      const Row y(1, static_cast<typename Map::Scalar>(i));
      Row out;
      online.predict(x.row(i), out);
      online.predict_std(x.row(i), out);
      online.add(x.row(i), y);
      online.add(x.row(i), y, y.col(0));
      online.remove(x.row(i), y, 1);
    }
    EXPECT_EQ(allocations - before, 0);
    EXPECT_EQ(thread_total(), threads);
  };
  const Gaussian kernel{1.0};
  expect(fourier_map<float>(kernel, Sobol{}, {.inputs = 2}));
  expect(stack(LinearMap{2}, hadamard_map(kernel, Sobol{}, {.inputs = 2, .features = 64}), NystromMap{kernel, x},
               equispaced_map(kernel, -VectorXd::Ones(2), VectorXd::Ones(2))));
}

TEST(Resources, APointStreamAllocatesNothingOnceItIsMade) {
  const MultivariateNormal normal{VectorXd::Zero(40), MatrixXd::Identity(40, 40)};
  MatrixXd rows(2, 40);
  const auto expect = [&](const auto& generator) {
    PointStream stream{generator, 40};
    const long before = allocations;
    for (Index i = 0; i < 600; ++i) {
      if (i == 300) stream.seek(1'000'000);
      stream.next(rows.row(0));
      normal.transform(rows.row(0), rows.row(1));
    }
    EXPECT_EQ(allocations - before, 0);
  };
  expect(Sobol{});
  expect(Interlaced{DigitalNet{.scramble = NetScramble::owen}});
  expect(Halton{});
  expect(Lattice{});
  expect(MonteCarlo{});
}

TEST(Resources, LandmarksOfSparseRowsTakeLittleMemory) {
  const MatrixXd chance = MonteCarlo{.seed = 1}.points(16'000, 10);
  Eigen::SparseMatrix<double, Eigen::RowMajor> x(16'000, 20'000);
  x.reserve(Eigen::VectorXi::Constant(x.rows(), 10));
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index k = 0; k < 10; ++k) x.insert(i, 2000 * k + static_cast<Index>(2000 * chance(i, k))) = 1;
  }
#ifdef _OPENMP
  omp_set_num_threads(2);  // Each holds a block of rows.
#endif
  for (const Landmarks landmarks : {Landmarks::uniform, Landmarks::pivoted})
    EXPECT_EQ(nystrom_map(Gaussian{3.0}, x, {256, landmarks}).features(), 256);
  EXPECT_LT(peak_megabytes(), 300);
}

/// The exit status of a forked child, which is killed if it hangs.
int in_child(const std::function<bool()>& body) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(20);
    _exit(body() ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}

TEST(Resources, LoadingStartsNoThreadAndAChildCanPredict) {
  const MatrixXd x = uniform(300, 2, 1);
  const auto map = [] { return fourier_map(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 1000}); };
  const long threads = thread_total();
  std::stringstream file;
#pragma omp parallel num_threads(1)
  save(fit_ridge(map(), x, x, {.uncertainty = true}), file);
  EXPECT_EQ(thread_total(), threads);
  const auto model = load<RidgeModel<FourierMap<>>>(file);
  EXPECT_EQ(thread_total(), threads);

  const auto predicts = [&] { return static_cast<bool>(near(model.predict(x), x, 0.1)); };
  if (threads == 1) {
    EXPECT_EQ(in_child(predicts), 0);
  }
  EXPECT_TRUE(predicts());  // Now there are threads, which a child does not inherit.
  EXPECT_EQ(in_child(predicts), 0);
}

TEST(Resources, AChildMayUseAnotherSharedLibraryThanItsParent) {
  EXPECT_EQ(first_plugin(), 4950);
  EXPECT_EQ(in_child([] { return second_plugin() == 4950; }), 0);
}

void on_a_stack_of(std::size_t kibibytes, std::function<void()> body) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setguardsize(&attributes, std::size_t{1} << 20U);  // So that no frame can step over it.
  pthread_attr_setstacksize(&attributes,
                            std::max<std::size_t>(1024 * kibibytes, static_cast<std::size_t>(PTHREAD_STACK_MIN)));
  pthread_t thread{};
  const auto start = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  ASSERT_EQ(pthread_create(&thread, &attributes, start, &body), 0);
  pthread_join(thread, nullptr);
}

TEST(Resources, SmallStacksAreEnough) {
  const MatrixXd x = uniform(300, 4096, 1);
  const MatrixXd few = x.leftCols(2);
  const MatrixXd y = uniform(300, 512, 2);
  const auto map = fourier_map(Gaussian{30.0}, MonteCarlo{}, {.inputs = 4096, .features = 100});
  std::optional<RidgeModel<FourierMap<>>> model;
  std::optional<AutoRidgeModel> tuned;
  std::optional<RidgeModel<Stack<HadamardMap<>, NystromMap<Gaussian>>>> both;
  on_a_stack_of(128, [&] {
    both = fit_ridge(stack(hadamard_map(Gaussian{30.0}, Sobol{}, {.inputs = 4096, .features = 60}),
                           nystrom_map(Gaussian{30.0}, x, {.features = 60})),
                     x, few);
    model = fit_ridge(map, x, y);
    tuned = auto_ridge(few, few, {.features = 64});
    EXPECT_EQ(fit_ridge_iterative(map, x, few).status, Status::converged);
    EXPECT_TRUE(near(fit_ensemble(few, few, {.members = 1, .features = 32}).predict(few), few, 0.01));
  });
  MatrixXd prediction(1, 512);
  MatrixXd own(1, 2);
  const Eigen::MatrixXf rounded = x.cast<float>();
  on_a_stack_of(64, [&] {
    const long before = allocations;
    model->predict(x.row(5), prediction);
    both->predict(x.row(5), own);
    both->predict(rounded.row(5), own);
    tuned->predict(few.row(5), own);
    EXPECT_EQ(allocations - before, 0);
    EXPECT_TRUE(near(model->predict(x).row(5), prediction, 1e-9));
    EXPECT_TRUE(near(own, few.row(5), 1e-3));
  });
}

TEST(Resources, AProcessServesARowWithoutAllocatingOrThreads) {
  const MatrixXd x = uniform(300, 3, 1);
  const auto kernel = 2 * on_inputs({2, 0}, Matern{2.5, 1.0}) * Periodic{1.0, 2.0} + Gaussian{1.0};
  const GpOptions options{.trend = Trend::linear, .noise = 0.01, .learn = false};
  for (const auto& gp : {fit_gp(kernel, x, x.col(0), options),
                         fit_gp(kernel, x, x.col(0), {.noise = 0.01, .learn = false, .method = GpMethod::neighbours}),
                         fit_gp(kernel, x.topRows(9), x.col(0).head(9), Gradients{x.topRows(9)}, options)}) {
    Eigen::Vector3d results;
    on_a_stack_of(64, [&] {
      const long threads = thread_total();
      const long before = allocations;
      gp.predict(x.row(20), results.segment<1>(0));
      gp.predict_std(x.row(20), results.segment<1>(1));
      gp.latent_std(x.row(20), results.segment<1>(2));
      EXPECT_EQ(allocations - before, 0);
      EXPECT_EQ(thread_total(), threads);
    });
    EXPECT_TRUE(near(results, Eigen::Vector3d(gp.predict(x)(20), gp.predict_std(x)(20), gp.latent_std(x)(20)), 1e-10));
  }
}

TEST(Resources, AnEnsembleServesRowsWithoutAllocatingOrThreads) {
  for (const auto& [rows, inputs] : {std::pair<Index, Index>{600, 3}, {40, 60}, {12, 1300}}) {
    MatrixXd x = uniform(rows, inputs, 1);
    const VectorXd y = (9 * x.col(0)).array().sin() + x.col(1).array().sign();
    const Eigen::VectorXi labels = (2 * y).cast<int>();
    x(0, 2) = std::numeric_limits<double>::quiet_NaN();
    const EnsembleOptions options{.members = 1, .features = 16};
    const EnsembleModel model = fit_ensemble(x, y, options);
    const auto classifier = fit_ensemble_classifier(x.leftCols(3), labels, options);
    MatrixXd out(rows, 3);
    MatrixXd probabilities(rows, std::ssize(classifier.classes()));
    std::vector<int> guesses(static_cast<std::size_t>(rows));
    on_a_stack_of(64, [&] {  // A new thread would need a team of its own.
      const long threads = thread_total();
      const long before = allocations;
      for (const Index count : {Index{1}, x.rows()}) {
        model.predict(x.topRows(count), out.col(0).head(count));
        model.predict_interval(x.topRows(count), 0.9, out.col(1).head(count), out.col(2).head(count));
        classifier.predict_proba(x.topLeftCorner(count, 3), probabilities.topRows(count));
      }
      classifier.predict(x.leftCols(3), guesses);
      EXPECT_EQ(allocations - before, 0);
      EXPECT_LE(thread_total(), threads);
    });
    EXPECT_TRUE(near(out.col(0), model.predict(x), 1e-12));
  }
}

/// Makes each allocation of `change` fail in turn. After a throw, `state` must be what it was.
void expect_all_or_none(const std::function<void()>& change, const std::function<std::string()>& state) {
  const std::string before = state();
  for (long k = 1;; ++k) {
    try {
      doomed = allocations + k;
      change();
      doomed = 0;
      EXPECT_GT(k, 1);
      EXPECT_TRUE(state() != before);
      return;
    } catch (const std::exception&) {
      ASSERT_LE(doomed.exchange(0), allocations);
      ASSERT_TRUE(state() == before) << "after allocation " << k;
    }
  }
}

TEST(Resources, RunningOutOfMemoryChangesNothing) {
  const detail::OneThread alone;           // OpenMP's runtime ends the program if an allocation of its own fails.
  const MatrixXd x = uniform(9000, 2, 1);  // A float sum is emptied into the total after 8192 rows.
  RidgeAccumulator sums{fourier_map<float>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 20})};
  const auto bytes_of = [](const auto& object) {
    return [&object] {
      std::ostringstream out;
      save(object, out);
      return out.str();
    };
  };
  for (const Index rows : {9, 9000, 100})
    expect_all_or_none([&] { sums.add(x.topRows(rows), x.topRows(rows)); }, bytes_of(sums));
  RidgeAccumulator other{sums.map()};
  for (int twice = 0; twice < 2; ++twice) expect_all_or_none([&] { other.merge(sums); }, bytes_of(other));
  expect_all_or_none([&] { sums = other; }, bytes_of(sums));
  MeanEmbedding embedding{sums.map()};
  for (const Index rows : {9, 900}) expect_all_or_none([&] { embedding.add(x.topRows(rows)); }, bytes_of(embedding));
  expect_all_or_none([&] { embedding.merge(embedding); }, bytes_of(embedding));
  auto model = fit_ridge(fourier_map<float>(Gaussian{1.0}, Sobol{}, {.inputs = 2, .features = 6}), x, x);
  const auto better = sums.solve();
  expect_all_or_none([&] { model = better; }, bytes_of(model));

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("qmcf-memory-" + std::to_string(getpid()));
  save(sums, path);
  expect_all_or_none([&] { save(model, path); },
                     [&] { return (std::ostringstream() << std::ifstream(path).rdbuf()).str(); });
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace qmcf::test
