#pragma once

#include <qmcf/ridge/detail/conjugate_gradients.hpp>
#include <qmcf/ridge/detail/toeplitz_fit.hpp>
#include <qmcf/ridge/detail/toeplitz_preconditioner.hpp>

namespace qmcf::detail {

/// Weighted means over the rows of all the ranks.
template <Real T>
struct GridMoments {
  Band<T> density;     ///< Of exp(-i angle), for the differences of two modes.
  Matrix<T> products;  ///< Of the features times y less its shift.
  Vector<T> shift;     ///< The mean of y, or 0 without an intercept.
  bool cancelled = false;
};

template <Real T>
GridMoments<T> gather_moments(std::string_view where, const GridFeatures<T>& features,
                              FunctionRef<void(RowsVisitor)> pass, const IterativeRidgeOptions& options,
                              const Communicator& ranks) {
  constexpr Index between_reports = Index{1} << 22;
  std::optional<Nufft<T>> nufft;
  typename Nufft<T>::Sums sums{0};
  Vector<T> origin;  // The mean of the first block, so that an offset in y costs no digits.
  bool cancelled = false;
  ranks.together([&] {
    pass([&](const DenseView<T>& x, const Targets& targets) {
      features.check_rows(where, x);
      targets.check_summable<T>(where);
      if (nufft) check_equal(where, "y.cols()", targets.y().cols(), "the number of outputs so far", origin.size());
      if (targets.total_weight() == 0 || cancelled) return;
      if (!nufft) {
        origin = targets.mean();
        sums.fields = 1 + origin.size();
        nufft = features.nufft(where, features.double_reach(), sums.fields);
      }
      for (Index start = 0; start < x.rows() && !cancelled; start += between_reports) {
        const auto values = [&](Index first, Matrix<T>& own) {
          for (Index i = 0, row = start + first; i < own.cols(); ++i, ++row) {
            own(0, i) = targets.weight(row);
            for (Index o = 0; o < origin.size(); ++o) own(1 + o, i) = own(0, i) * (targets.y()(row, o) - origin(o));
          }
        };
        nufft->spread(some_rows(x, start, std::min(between_reports, x.rows() - start)), values, sums);
        cancelled = !may_continue(options.progress, {"first pass", 0, options.max_iterations});
      }
    });
  });
  const Index outputs = ranks.max(origin.size());
  check_has_rows(where, static_cast<double>(outputs));

  std::optional<GridMoments<T>> moments;
  Vector<T> totals = Vector<T>::Zero(outputs + 1);  // Of the weighted targets, and then of the weights.
  Vector<T> ones;
  ranks.together([&] {
    if (nufft) check_equal(where, "another rank's number of outputs", outputs, "this one's", origin.size());
    check_entries(where, "the coefficients", features.features(), outputs);
    moments = {nufft ? nufft->modes_of(sums, 0) : Band<T>(features.double_reach()),
               Matrix<T>::Zero(features.features(), outputs),
               {}};
    ones = features.products_of(moments->density);
    totals(outputs) = moments->density({}).real();
    for (Index o = 0; o < origin.size(); ++o) {
      const Band<T> own = nufft->modes_of(sums, 1 + o);
      moments->products.col(o) = features.products_of(own);
      totals(o) = own({}).real() + totals(outputs) * origin(o);
    }
  });
  ranks.sum(totals.data(), totals.size());
  const T weight = totals(outputs);
  check_total_weight(where, weight, weight_limit<T>);
  moments->shift = (options.intercept ? 1 / weight : 0) * totals.head(outputs);
  for (Index o = 0; o < origin.size(); ++o) moments->products.col(o) += (origin(o) - moments->shift(o)) * ones;
  ranks.sum(moments->products.data(), moments->products.size());
  ranks.sum(reinterpret_cast<T*>(moments->density.values.data()), 2 * moments->density.values.size());
  moments->products /= weight;
  moments->density.values /= weight;
  moments->cancelled = ranks.max(cancelled ? 1 : 0) == 1;
  return std::move(*moments);
}

template <Real T>
IterativeFit fit_toeplitz(const GridFeatures<T>& features, FunctionRef<void(RowsVisitor)> pass,
                          const IterativeRidgeOptions& options, const Communicator& ranks) {
  const std::string_view where = "fit_ridge_iterative";
  check_iteration(where, options);
  check_range(where, "rank", options.rank, 0, limits::direct_order);
  const GridMoments<T> moments = gather_moments(where, features, pass, options, ranks);
  const Matrix<T> zero = Matrix<T>::Zero(features.features(), moments.shift.size());
  if (moments.cancelled) return {{zero, moments.shift}, 1, 0, Status::cancelled};
  const Vector<T> means = (options.intercept ? 1 : 0) * features.products_of(moments.density);
  // The shift is the mean only to rounding, which this takes out of the right-hand side.
  Vector<T> rest = Vector<T>::Zero(zero.cols());
  if (options.intercept && means(0) > 0 && features.mode(0) == Triple{}) rest = moments.products.row(0) / means(0);
  const Matrix<T> right = moments.products - means.lazyProduct(rest.transpose());

  // Multiplying a function by the density on this grid convolves their coefficients without aliasing.
  Triple shape = features.double_reach();
  for (Index& size : shape) size = fft_size(2 * size + 1);
  Vector<T> density;
  std::optional<ToeplitzPreconditioner<T>> preconditioner;
  ranks.together([&] {
    density = inverse_fft(moments.density, shape) / static_cast<T>(shape[0] * shape[1] * shape[2]);
    preconditioner.emplace(where, features, moments.density, means, options.lambda, options.rank);
  });
  const auto apply = [&](const Matrix<T>& v, Index /*guesses*/, bool /*rough*/) {
    Matrix<T> product = options.lambda * v;
    for (Index o = 0; o < v.cols(); ++o) {
      Vector<T> values = inverse_fft(features.function_of(&v(0, o)), shape);
      values.array() *= density.array();
      product.col(o) +=
          features.products_of(forward_fft(values, shape, features.reach())) - means.dot(v.col(o)) * means;
    }
    return product;
  };
  const auto precondition = [&](const Matrix<T>& r) {
    Matrix<T> z = (*preconditioner)(r);
    ranks.broadcast(z.data(), z.size());  // Ranks may round differently, and must not drift apart.
    return z;
  };
  IterativeFit end = ConjugateSolver<T>({precondition, apply, right, zero, right},
                                        options.tolerance > 0 ? options.tolerance : default_tolerance<T>, ranks)
                         .run(where, options);
  end.fit.intercept = moments.shift + rest - end.fit.coefficients.transpose().lazyProduct(means);
  end.preconditioner = Preconditioner::multilevel;
  return end;
}

#ifdef QMCF_SEPARATE_COMPILATION
template IterativeFit fit_toeplitz(const GridFeatures<>&, FunctionRef<void(RowsVisitor)>, const IterativeRidgeOptions&,
                                   const Communicator&);
#endif

}  // namespace qmcf::detail
