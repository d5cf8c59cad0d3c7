#pragma once

#include <qmcf/features/detail/landmarks.hpp>
#include <qmcf/features/detail/lloyd.hpp>
#include <qmcf/features/detail/nystrom_basis.hpp>
#include <qmcf/features/detail/polynomial_scale.hpp>
#include <set>

namespace qmcf::detail {

QMCF_INLINE void check_nystrom_options(const NystromOptions& options, Index rows, Index inputs) {
  const std::string_view where = "nystrom_map";
  check_range(where, "features", options.features, 1, limits::direct_order);
  check_range(where, "landmarks", static_cast<Index>(options.landmarks), 0, static_cast<Index>(Landmarks::k_means));
  check_range(where, "x.rows()", rows, 1, limits::matrix_entries);
  check_range(where, "x.cols()", inputs, 1);
  check_entries(where, "the landmarks", std::min(rows, options.features), inputs);
}

/// Chooses the landmarks among the rows of x. It refers to its arguments.
template <Real T>
class LandmarkSearch {
  static constexpr std::string_view where = "nystrom_map";

 public:
  LandmarkSearch(const AnyKernel& kernel, const RowSource<T>& x, const NystromOptions& options)
      : kernel_(kernel), x_(x), options_(options), wanted_(std::min(options.features, x.rows())) {}

  /// The first rows of a random order that differ from each other.
  [[nodiscard]] Matrix<T> uniform() const {
    constexpr Index reported_rows = 4096;
    Matrix<T> columns(x_.inputs(), wanted_);
    const auto precedes = [&](Index a, Index b) {
      return std::lexicographical_compare(&columns(0, a), &columns(0, a) + columns.rows(), &columns(0, b),
                                          &columns(0, b) + columns.rows());
    };
    std::set<Index, decltype(precedes)> distinct(precedes);
    Indices order;
    for (Index i = 0; i < x_.rows() && std::ssize(distinct) < wanted_; ++i) {
      if (i % reported_rows == 0) tell("landmarks", std::ssize(distinct), wanted_);
      if (i == order.size()) order = random_prefix(x_.rows(), i == 0 ? sample_size() : x_.rows(), random());
      columns.col(std::ssize(distinct)) = x_.columns(order(i), 1);
      distinct.insert(std::ssize(distinct));
    }
    tell("landmarks", std::ssize(distinct), wanted_);
    return columns.leftCols(std::ssize(distinct)).transpose();
  }

  /// Pivots among a uniform sample. If it may lack rows that matter, the first few pivots screen all of x for those
  /// that they explain least, and the pivots are drawn again.
  [[nodiscard]] Matrix<T> pivoted() const {
    const Indices order = random_prefix(x_.rows(), sample_size(), random());
    std::vector<Index> sample(order.begin(), order.end());
    const RowSource<T> rows = x_.subset(sample);
    const Index listed = std::min(x_.rows() - rows.rows(), rows.rows() / 4);
    bool screen = false;
    Matrix<T> landmarks = pivots(
        rows, {}, [&](const PivotedCholesky<T>& so_far) { return screen = listed > 0 && is_time_to_screen(so_far); });
    if (screen) landmarks = stratified_pivots(std::move(sample), least_explained(std::move(landmarks), listed));
    // Fewer pivots than were wanted explain all the rows already.
    if (options_.landmarks == Landmarks::k_means && landmarks.rows() == wanted_ && wanted_ < rows.rows())
      move_to_means(landmarks, rows);
    return landmarks;
  }

 private:
  [[nodiscard]] RandomStream random() const { return RandomStream(options_.seed); }

  void tell(std::string_view stage, Index done, Index total) const {
    report(where, options_.progress, {stage, done, total});
  }

  /// Four rows a landmark, or two once their partial factor takes 512 MB. Few landmarks can afford more.
  [[nodiscard]] Index sample_size() const {
    const Index m = options_.features;
    const Index affordable = std::min<Index>(8192, (Index{1} << 32) / (m * m));
    return std::min(x_.rows(), std::max({affordable, std::min(4 * m, (Index{1} << 26) / m), 2 * m}));
  }

  /// Whether the rows of x that are wholly unexplained would fill at most half of the screen's list, so that it can
  /// hold them all. With many pivots a screen costs as much as a fit. Then all that is left must be as little, or no
  /// lone row would be drawn anyway.
  [[nodiscard]] bool is_time_to_screen(const PivotedCholesky<T>& so_far) const {
    const Eigen::ArrayX<T> left = so_far.shares_left();
    const bool cheap = std::ssize(so_far.pivots()) <= std::max(so_far.block_size, wanted_ / 4);
    const T share = cheap ? (left > 0.9).template cast<T>().mean() : left.mean();
    return share * static_cast<T>(x_.rows()) <= static_cast<T>(left.size()) / 8;
  }

  /// They stop early once `enough` says so.
  [[nodiscard]] Matrix<T> pivots(const RowSource<T>& rows, Vector<T> weights,
                                 FunctionRef<bool(const PivotedCholesky<T>&)> enough) const {
    PivotedCholesky<T> cholesky(where, kernel_, rows, wanted_, idle_ridges * gram_rounding(wanted_),
                                random().substream(1), std::move(weights));
    for (bool growing = true; growing;) {
      growing = cholesky.extend();
      tell("landmarks", std::ssize(cholesky.pivots()), wanted_);
      if (!growing) check_polynomial_scale(where, kernel_, rows, std::ssize(cholesky.pivots()), wanted_);
      if (enough(cholesky)) break;
    }
    return rows.columns(cholesky.pivots().empty() ? std::vector<Index>{0} : cholesky.pivots()).transpose();
  }

  /// The `count` rows of x of which some landmarks leave most, in rising order.
  [[nodiscard]] std::vector<Index> least_explained(Matrix<T> landmarks, Index count) const {
    constexpr Index reported_rows = 1 << 16;
    const NystromBasis basis = nystrom_basis(where, kernel_, std::move(landmarks));
    std::vector<std::pair<T, Index>> least;  // Negated residuals, and their rows.
    for (Index first = 0; first < x_.rows(); first += reported_rows) {
      tell("screening", first, x_.rows());
      const Vector<T> residuals =
          nystrom_residuals(where, basis, x_.middle(first, std::min(reported_rows, x_.rows() - first)));
      for (Index i = 0; i < residuals.size(); ++i) least.emplace_back(-residuals(i), first + i);
      std::ranges::nth_element(least, least.begin() + count);
      least.resize(static_cast<std::size_t>(count));
    }
    std::vector<Index> rows(least.size());
    std::ranges::transform(least, rows.begin(), &std::pair<T, Index>::second);
    std::ranges::sort(rows);
    return rows;
  }

  /// Each `certain` row stands for itself, and the rest of the `sample` stands for all the others.
  [[nodiscard]] Matrix<T> stratified_pivots(std::vector<Index> sample, const std::vector<Index>& certain) const {
    std::erase_if(sample, [&](Index row) { return std::ranges::binary_search(certain, row); });
    Vector<T> weights = Vector<T>::Ones(std::ssize(sample) + std::ssize(certain));
    weights.head(std::ssize(sample)) *= static_cast<T>(x_.rows() - std::ssize(certain)) / static_cast<T>(sample.size());
    sample.insert(sample.end(), certain.begin(), certain.end());
    return pivots(x_.subset(std::move(sample)), std::move(weights),
                  [](const PivotedCholesky<T>& /*so_far*/) { return false; });
  }

  void move_to_means(Matrix<T>& centres, const RowSource<T>& rows) const {
    constexpr Index steps = 3;  // The first gives nearly all the gain.
    const bool anisotropic = kernel_.has_profile() && kernel_.sigma().size() > 1;
    const Vector<T> sigma = anisotropic ? Vector<T>(kernel_.sigma() / kernel_.sigma().minCoeff()) : Vector<T>();
    for (Index step = 0; step < steps; ++step) {
      lloyd_step(centres, rows, sigma);
      tell("k-means", step + 1, steps);
    }
  }

  const AnyKernel& kernel_;
  const RowSource<T>& x_;
  const NystromOptions& options_;
  Index wanted_;
};

template <Real T>
Matrix<T> choose_landmarks(const AnyKernel& kernel, const RowSource<T>& x, const NystromOptions& options) {
  const LandmarkSearch<T> search(kernel, x, options);
  return options.landmarks == Landmarks::uniform ? search.uniform() : search.pivoted();
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd choose_landmarks(const AnyKernel&, const RowSource<>&, const NystromOptions&);
#endif

}  // namespace qmcf::detail
