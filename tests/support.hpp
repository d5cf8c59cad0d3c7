#pragma once

#include <Eigen/Cholesky>
#include <gtest/gtest.h>
#include <limits>
#include <qmcf/detail/simd/dispatch.hpp>
#include <qmcf/points/monte_carlo.hpp>
#include <string>

namespace qmcf::test {

using Eigen::MatrixXd;
using Eigen::VectorXd;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Uniform on [-1, 1).
inline MatrixXd uniform(Index rows, Index columns, std::uint64_t seed) {
  return 2 * MonteCarlo{.seed = seed}.points(rows, columns).array() - 1;
}

inline VectorXd smooth_target(const MatrixXd& x) {
  return (2 * x.col(0).array()).sin() + x.col(x.cols() - 1).array().square();
}

inline double rms(const MatrixXd& errors) { return errors.norm() / std::sqrt(static_cast<double>(errors.size())); }

/// Whether two matrices have the same shape and differ by at most `tolerance` in every entry.
inline testing::AssertionResult near(const MatrixXd& actual, const MatrixXd& expected, double tolerance) {
  if (actual.rows() != expected.rows() || actual.cols() != expected.cols()) {
    return testing::AssertionFailure() << "shapes differ: got " << actual.rows() << " x " << actual.cols();
  }
  if (((actual - expected).array().abs() <= tolerance).all()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "off by " << (actual - expected).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

inline MatrixXd central_differences(const std::function<double(const MatrixXd&)>& f, const MatrixXd& at,
                                    double step = 1e-5) {
  MatrixXd slopes = at;
  for (Index i = 0; i < at.size(); ++i) {
    MatrixXd up = at;
    MatrixXd down = at;
    up(i) += step;
    down(i) -= step;
    slopes(i) = (f(up) - f(down)) / (2 * step);
  }
  return slopes;
}

template <class Error>
testing::AssertionResult throws(const std::function<void()>& call, std::string_view part) {
  try {
    call();
  } catch (const Error& error) {
    if (std::string_view(error.what()).find(part) != std::string_view::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the message is: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

#define EXPECT_REFUSED(call, part) EXPECT_TRUE(qmcf::test::throws<std::invalid_argument>([&] { (void)(call); }, part))
#define EXPECT_FAILS(call, part) EXPECT_TRUE(qmcf::test::throws<std::runtime_error>([&] { (void)(call); }, part))

inline void on_every_instruction_set(const std::function<void()>& body) {
  namespace simd = detail::simd;
  const simd::InstructionSet before = simd::active_instruction_set();
  for (std::size_t set = 0; set <= static_cast<std::size_t>(simd::best_instruction_set()); ++set) {
    SCOPED_TRACE(simd::instruction_set_names[set]);
    simd::active_instruction_set() = static_cast<simd::InstructionSet>(set);
    body();
  }
  simd::active_instruction_set() = before;
}

inline void on_several_thread_counts(const std::function<void()>& body) {
#ifdef _OPENMP
  const int before = omp_get_max_threads();
  for (const int threads : {1, 2, 7}) {
    SCOPED_TRACE(threads);
    omp_set_num_threads(threads);
    body();
  }
  omp_set_num_threads(before);
#else
  body();
#endif
}

/// Ridge regression as a textbook has it, on features that are held whole.
template <class T = double>
struct PlainRidge {
  PlainRidge(const Matrix<T>& z, const MatrixXd& y, const VectorXd& weights, double lambda, bool centre = true) {
    const Vector<T> share = (weights / weights.sum()).template cast<T>();
    mean = T{centre ? 1.0 : 0.0} * share.transpose().lazyProduct(z);
    const Matrix<T> centred = z.rowwise() - mean;
    const Matrix<T> weighted = centred.adjoint() * share.asDiagonal();
    system = weighted.lazyProduct(centred);
    system.diagonal().array() += lambda;
    beta = system.ldlt().solve(Matrix<T>(weighted.lazyProduct(y.template cast<T>())));
    intercept = T{centre ? 1.0 : 0.0} * share.transpose().lazyProduct(y.template cast<T>()) - mean.lazyProduct(beta);
  }

  [[nodiscard]] MatrixXd predict(const Matrix<T>& z) const {
    return (z.lazyProduct(beta).rowwise() + intercept).real();
  }

  Eigen::RowVectorX<T> mean;
  Matrix<T> system;
  Matrix<T> beta;
  Eigen::RowVectorX<T> intercept;
};

}  // namespace qmcf::test
