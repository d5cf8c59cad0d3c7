#pragma once

#include <qmcf/detail/simd/pair_sums.hpp>
#include <qmcf/features/detail/landmarks.hpp>
#include <qmcf/features/detail/pivoted_cholesky.hpp>
#include <qmcf/features/feature_map.hpp>
#include <set>

namespace qmcf::detail {

/// As a share of the largest diagonal entry, a ridge that hides the rounding of a Gram matrix and of its factorisation.
inline double gram_rounding(Index order) {
  return std::numeric_limits<double>::epsilon() * static_cast<double>(order + 32);
}

/// A landmark adds nothing if what the others leave of it is within so many such ridges.
inline constexpr double idle_ridges = 4;

template <class View>
Eigen::MatrixXd candidate_rows(const View& x, const NystromOptions& options) {
  const std::string_view where = "nystrom_map";
  check_range(where, "features", options.features, 1, limits::direct_order);
  check_range(where, "landmarks", static_cast<Index>(options.landmarks), 0, static_cast<Index>(Landmarks::k_means));
  check_range(where, "x.rows()", x.rows(), 1, limits::matrix_entries);
  check_range(where, "x.cols()", x.cols(), 1);
  // Four rows a landmark, or two once their partial factor takes 512 MB. Few landmarks can afford more.
  const Index m = options.features;
  const Index affordable = std::min<Index>(8192, (Index{1} << 32) / (m * m));
  const Index count = std::min(x.rows(), std::max({affordable, std::min(4 * m, (Index{1} << 26) / m), 2 * m}));
  check_entries(where, "the candidates for landmarks", count, x.cols());
  check_finite(where, "x", x);
  const Indices chosen = random_prefix(x.rows(), count, RandomStream(options.seed));
  Eigen::MatrixXd columns(x.cols(), count);
  for (Index i = 0; i < count; ++i) copy_rows(x, chosen(i), 1, &columns(0, i), x.cols());
  return columns.transpose();
}

template <Real T>
std::vector<Index> first_distinct_rows(const Matrix<T>& rows, Index most) {
  const auto precedes = [&](Index a, Index b) {
    Index j = 0;
    while (j + 1 < rows.cols() && rows(a, j) == rows(b, j)) ++j;
    return rows(a, j) < rows(b, j);
  };
  std::set<Index, decltype(precedes)> seen(precedes);
  std::vector<Index> distinct;
  for (Index i = 0; i < rows.rows() && std::ssize(distinct) < most; ++i) {
    if (seen.insert(i).second) distinct.push_back(i);
  }
  return distinct;
}

/// One step of Lloyd's algorithm, in the metric of the `scales`. A centre that no row is nearest to stays.
template <Real T>
void move_to_means(Matrix<T>& centres, const Matrix<T>& columns, const Vector<T>& scales) {
  constexpr Index width = simd::width<T>;
  constexpr Index batch = 32;
  const Panels<T> panels(view_of(centres));
  Indices nearest = Indices::Zero(columns.cols());
  parallel_blocks(columns.cols(), batch, [&](Index first, Index count) {
    Matrix<T> squares(width, count);
    Vector<T> least = Vector<T>::Constant(count, std::numeric_limits<T>::max());
    for (Index p = 0; p < panels.count(); ++p) {
      simd::run(simd::PairSums<simd::PairTerm::square>{columns.rows(), panels.at(p * width), scales.data(), count,
                                                       &columns(0, first), columns.rows(), 1, squares.data()});
      for (Index k = 0; k < count; ++k) {
        for (Index i = 0; i < panels.rows_in(p); ++i) {
          if (squares(i, k) < least(k))
            std::tie(least(k), nearest(first + k)) = std::pair(squares(i, k), p * width + i);
        }
      }
    }
  });
  Matrix<T> means = centres.transpose();
  Vector<T> counts = Vector<T>::Zero(centres.rows());
  for (Index i = 0; i < columns.cols();
       ++i) {  // A running mean stays within the rows' range, and keeps a lone row's bits.
    auto mean = means.col(nearest(i));
    mean = ++counts(nearest(i)) == 1 ? Vector<T>(columns.col(i))
                                     : Vector<T>(mean + (columns.col(i) - mean) / counts(nearest(i)));
  }
  centres = means.transpose();
}

template <Real T>
Matrix<T> choose_landmarks(KernelRef kernel, const KernelForm& form, const Matrix<T>& candidates,
                           const NystromOptions& options) {
  const std::string_view where = "nystrom_map";
  constexpr Index lloyd_steps = 3;  // The first gives nearly all the gain.
  const Index wanted = std::min(options.features, candidates.rows());
  if (options.landmarks == Landmarks::uniform)
    return candidates(first_distinct_rows(candidates, wanted), Eigen::indexing::all);

  std::vector<Index> pivots;

  for (PivotedCholesky<T> cholesky(where, kernel, form, candidates, wanted, idle_ridges * gram_rounding(wanted),
                                   RandomStream(options.seed).substream(1));
       cholesky.extend();) {
    pivots = cholesky.pivots();
    report(where, options.progress, {"landmarks", std::ssize(pivots), wanted});
  }
  if (pivots.empty()) pivots = {0};
  Matrix<T> landmarks = candidates(pivots, Eigen::indexing::all);
  // Fewer pivots than were wanted explain all the rows already.
  if (options.landmarks == Landmarks::pivoted || landmarks.rows() < wanted || wanted == candidates.rows())
    return landmarks;
  const Matrix<T> columns = candidates.transpose();
  const Vector<T> scales = form.sigma.size() > 1 ? Vector<T>(form.sigma.minCoeff() * form.sigma.cwiseInverse())
                                                 : Vector<T>::Ones(columns.rows());
  for (Index step = 0; step < lloyd_steps; ++step) {
    move_to_means(landmarks, columns, scales);
    report(where, options.progress, {"k-means", step + 1, lloyd_steps});
  }
  return landmarks;
}

template <Real T>
NystromBasis nystrom_basis(std::string_view where, KernelRef kernel, const KernelForm& form, Matrix<T> landmarks) {
  constexpr T most_rounding = 1e-6;  // A kernel that is computed in float needs about so much.
  check_range(where, "the number of landmarks", landmarks.rows(), 1, limits::direct_order);
  check_range(where, "the number of inputs", landmarks.cols(), 1);
  check_finite(where, "landmarks", view_of(landmarks));
  bool pruned = false;
  for (T rounding = gram_rounding(landmarks.rows()); rounding <= most_rounding;) {
    KernelBank<T> bank(form, view_of(landmarks));
    Triangle<T> values = kernel_triangle(where, kernel, bank, view_of(landmarks));
    T largest = 0;
    for (Index i = 0; i < values.size(); ++i) largest = std::max(largest, values(i, i));
    if (largest > largest_feature * largest_feature)
      refuse(where, "the kernel is ", largest, " at a landmark; the limit is 1e24, so rescale x");
    const T ridge = rounding * (largest > 0 ? largest : 1);  // A kernel of zeros has a feature of zeros.
    std::optional<Cholesky<T>> factor = Cholesky<T>::of(std::move(values), ridge, ridge / 2);
    if (!factor) {
      rounding *= 10;
      continue;
    }
    std::vector<Index> useful;
    for (Index i = 0; i < factor->size(); ++i) {
      if (pruned || std::pow(factor->lower()(i, i), 2) > idle_ridges * ridge) useful.push_back(i);
    }
    if (std::ssize(useful) == landmarks.rows()) return {std::move(landmarks), std::move(bank), std::move(*factor)};
    if (useful.empty()) useful = {0};
    landmarks = Matrix<T>(landmarks(useful, Eigen::indexing::all));
    pruned = true;
  }
  refuse_indefinite(where);
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd candidate_rows(const DenseView<float>&, const NystromOptions&);
template Eigen::MatrixXd candidate_rows(const DenseView<double>&, const NystromOptions&);
template Eigen::MatrixXd candidate_rows(const SparseView<float>&, const NystromOptions&);
template Eigen::MatrixXd candidate_rows(const SparseView<double>&, const NystromOptions&);
template Eigen::MatrixXd choose_landmarks(KernelRef, const KernelForm&, const Eigen::MatrixXd&, const NystromOptions&);
template NystromBasis nystrom_basis(std::string_view, KernelRef, const KernelForm&, Eigen::MatrixXd);
#endif

}  // namespace qmcf::detail
