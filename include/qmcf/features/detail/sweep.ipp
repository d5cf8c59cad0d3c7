#pragma once

#include <numeric>
#include <optional>
#include <qmcf/detail/simd/panel_loops.hpp>
#include <qmcf/detail/simd/tile.hpp>
#include <qmcf/features/detail/raw_columns.hpp>
#include <qmcf/features/detail/sweep.hpp>
#include <qmcf/features/matrix_free.hpp>

namespace qmcf::detail {

/// Divides each column by its largest entry, so that it is within the range of a float, and returns those.
template <Real Sum>
Vector<Sum> normalise_columns(Matrix<Sum>& values) {
  Vector<Sum> scales = Vector<Sum>::Constant(values.cols(), std::numeric_limits<Sum>::min());
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index i = 0; i < values.rows(); ++i) scales(j) = std::max(scales(j), std::abs(values(i, j)));
    for (Index i = 0; i < values.rows(); ++i) values(i, j) /= scales(j);
  }
  return scales;
}

/// One part's share of (Z, 1)' U.
template <Real T, Real Sum>
class TransposedSum {
  static constexpr Index width = simd::width<T>;

 public:
  TransposedSum(Index columns, Index outputs)
      : products_(round_up(columns, width) * outputs), totals_(outputs), columns_(columns) {
    products_.setZero();
    totals_.setZero();
  }

  /// The rows of U that the next panels belong to.
  void set_rows(Matrix<Sum>& values) {
    rows_ = values.rows();
    for (Index j = 0; j < outputs(); ++j) totals_(j) += std::accumulate(&values(0, j), &values(0, j) + rows_, Sum{0});
    scales_ = normalise_columns(values);
    values_.resize(values.size());
    // The outputs go to the tile in slices, and the few that are left over one by one.
    for (Index j = 0; j < outputs(); ++j) {
      const Index step = j < tiled() ? simd::slice : 1;
      T* const to = &values_((j - j % step) * rows_ + j % step);
      for (Index i = 0; i < rows_; ++i) to[i * step] = static_cast<T>(values(i, j));
    }
  }

  void add_panel(Index p, const T* panel) {
    alignas(64) std::array<T, simd::slice * width> storage;
    T* const product = storage.data();
    for (Index j = 0; j < outputs(); ++j) {
      if (j >= tiled()) {
        std::fill_n(product + j % simd::slice * width, width, T{0});
        simd::run(simd::Combine<T>{rows_, &values_(j * rows_), panel, product + j % simd::slice * width});
      } else if (j % simd::slice == 0) {
        simd::run(simd::Tile<T>{rows_, panel, &values_(j * rows_), product, simd::Update::assign, simd::slice});
      }
      simd::run(
          simd::AddScaled<T>{product + j % simd::slice * width, scales_(j), &products_((p * outputs() + j) * width)});
    }
  }

  void add_to(Matrix<Sum>& total) const {
    for (Index j = 0; j < outputs(); ++j) {
      for (Index i = 0; i < columns_; ++i) total(i, j) += products_((i / width * outputs() + j) * width + i % width);
      total(columns_, j) += totals_(j);
    }
  }

 private:
  [[nodiscard]] Index outputs() const { return totals_.size(); }
  [[nodiscard]] Index tiled() const { return outputs() - outputs() % simd::slice; }

  Vector<Sum> products_;  // By panel, and within that by output.
  Vector<Sum> totals_;
  Index columns_;
  Index rows_ = 0;
  Vector<T> values_;
  Vector<Sum> scales_;
};

/// Calls work(sum, first, step) for each part, which takes a batch of rows from `first` on and another after each step.
template <Real T, Real Sum>
Matrix<Sum> sum_in_parts(const FeatureOperator<T>& z, Index outputs, Index batch,
                         FunctionRef<void(TransposedSum<T, Sum>&, Index, Index)> work) {
  // While their sums are small, the parts and so the rounding do not depend on the threads.
  constexpr Index small_sums = 1 << 15;
  const Index batches = ceil_div(z.rows(), batch);
  const Index parts =
      z.columns() * outputs <= small_sums ? power_of_two_within(batches / 4, 64) : std::min(thread_count(), batches);
  std::vector<std::optional<TransposedSum<T, Sum>>> sums(static_cast<std::size_t>(parts));
  parallel_for(parts, [&](Index part) {
    TransposedSum<T, Sum> own(z.columns(), outputs);  // On its own stack, where no other thread shares its cache line.
    work(own, part * batch, parts * batch);
    sums[static_cast<std::size_t>(part)] = std::move(own);
  });
  Matrix<Sum> total = Matrix<Sum>::Zero(z.columns() + 1, outputs);
  for (const auto& sum : sums) sum->add_to(total);
  return total;
}

/// (Z, 1)' respond(values), by the map's own products.
template <Real Sum>
Matrix<Sum> own_transposed_product(const AnyProducts& z, Matrix<Sum> values, Respond respond) {
  respond(0, values);
  Matrix<Sum> sums = z.transposed_times(values);
  sums.conservativeResize(sums.rows() + 1, Eigen::NoChange);
  sums.bottomRows(1) = values.colwise().sum();
  return sums;
}

template <Real T, Real Sum>
Matrix<Sum> sweep(const FeatureOperator<T>& z, const Eigen::MatrixXd& coefficients, Respond respond) {
  if (const AnyProducts* const own = z.products(ProductUse::vectors))
    return own_transposed_product<Sum>(*own, own->times(coefficients), respond);
  if (const RawColumns* const raw = z.raw(RawUse::scores))
    return whitened_products(*raw, sweep<double, Sum>(*raw, raw_coefficients<Sum>(*raw, coefficients), respond));
  constexpr Index line = simd::line<T>;
  constexpr Index cached_bytes = 1 << 20;  // Of features, which wait in the cache for the second product.
  const Index batch = std::clamp<Index>(cached_bytes / (z.columns() * Index{sizeof(T)}) / 8 * 8, 8, z.batch);
  Matrix<Sum> unit = coefficients;
  const Vector<Sum> scales = normalise_columns(unit);
  const Panels<T> packed(view_of(unit));
  return sum_in_parts<T, Sum>(z, coefficients.cols(), batch, [&](TransposedSum<T, Sum>& sum, Index first, Index step) {
    Panels<T> block(z.columns(), batch);
    const auto place = [&](Index p) { return block.at(p * block.width); };
    Buffer<T> partial(static_cast<std::size_t>(coefficients.cols() * batch * line));
    for (Matrix<Sum> scores; first < z.rows(); first += step) {
      const Index count = std::min(batch, z.rows() - first);
      std::fill(partial.begin(), partial.end(), T{0});
      z.visit(first, count, nullptr, place, [&](Index p) {
        for (Index j = 0; j < coefficients.cols(); ++j)
          simd::run(simd::Dot<T>{count, place(p), packed.at(p * block.width, j), partial.data() + j * count * line});
      });
      scores.resize(count, coefficients.cols());
      for (Index i = 0; i < scores.size(); ++i)
        scores(i) =
            scales(i / count) * std::accumulate(partial.data() + i * line, partial.data() + (i + 1) * line, Sum{0});
      respond(first, scores);
      sum.set_rows(scores);
      for (Index p = block.count() - 1; p >= 0; --p) sum.add_panel(p, place(p));  // The freshest first.
    }
  });
}

template <Real T, Real Sum>
Matrix<Sum> transposed_product(const FeatureOperator<T>& z, Index outputs, Respond fill) {
  if (const AnyProducts* const own = z.products(ProductUse::vectors))
    return own_transposed_product(*own, Matrix<Sum>(z.rows(), outputs), fill);
  if (const RawColumns* const raw = z.raw(RawUse::scores))
    return whitened_products(*raw, transposed_product<double, Sum>(*raw, outputs, fill));
  return sum_in_parts<T, Sum>(z, outputs, z.batch, [&](TransposedSum<T, Sum>& sum, Index first, Index step) {
    PanelPair<T> panels(z.batch);
    for (Matrix<Sum> values; first < z.rows(); first += step) {
      values.resize(std::min(z.batch, z.rows() - first), outputs);
      fill(first, values);
      sum.set_rows(values);
      z.visit(first, values.rows(), nullptr, panels, [&](Index p) { sum.add_panel(p, panels(p)); });
    }
  });
}

#ifdef QMCF_SEPARATE_COMPILATION
template Eigen::MatrixXd sweep(const FeatureOperator<float>&, const Eigen::MatrixXd&, Respond);
template Eigen::MatrixXd sweep(const FeatureOperator<double>&, const Eigen::MatrixXd&, Respond);
template Eigen::MatrixXd transposed_product(const FeatureOperator<float>&, Index, Respond);
template Eigen::MatrixXd transposed_product(const FeatureOperator<double>&, Index, Respond);
#endif

}  // namespace qmcf::detail
