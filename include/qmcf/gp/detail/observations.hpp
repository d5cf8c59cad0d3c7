#pragma once

#include <qmcf/gp/options.hpp>
#include <qmcf/ridge/detail/targets.hpp>
#include <vector>

namespace qmcf::detail {

/// Past this limit, a squared distance could overflow.
template <Real T>
void check_inputs_of_process(std::string_view where, std::string_view name, const DenseView<T>& values) {
  if (const double size = check_finite(where, name, values); size > 1e100)
    refuse(where, name, " has an entry of size ", size, "; the limit is 1e100, so rescale it");
}

/// The data of a process. Each point gives a row of the kriging system for its value. The first `gradients.rows()`
/// points follow that with a row for each partial derivative.
template <Real T = double>
struct Observations {
  Matrix<T> points;  ///< A column each.
  Matrix<T> y;
  Vector<T> weights;
  Matrix<T> gradients{};

  /// Copies them, checked. `gradients` may be null.
  static Observations of(std::string_view where, const DenseView<T>& x, const Targets& targets,
                         const Gradients* gradients);

  [[nodiscard]] Index count() const { return points.cols(); }
  [[nodiscard]] Index inputs() const { return points.rows(); }
  [[nodiscard]] Index outputs() const { return y.cols(); }
  [[nodiscard]] bool has_gradients() const { return gradients.rows() > 0; }
  [[nodiscard]] DenseView<T> x() const { return {points.data(), count(), inputs(), AnyStride{1, inputs()}}; }

  [[nodiscard]] Index rows_of(Index point) const { return point < gradients.rows() ? 1 + inputs() : 1; }
  [[nodiscard]] Index first_row(Index point) const { return point + std::min(point, gradients.rows()) * inputs(); }
  [[nodiscard]] Index order() const { return first_row(count()); }

  /// The kinds of row, each with a noise of its own: the value, and then each derivative.
  [[nodiscard]] Index components() const { return rows_of(0); }

  /// Calls use(row, point, component) for each row of the system.
  void for_each_row(const auto& use) const {
    for (Index point = 0, row = 0; point < count(); ++point) {
      for (Index component = 0; component < rows_of(point); ++component) use(row++, point, component);
    }
  }

  /// The right-hand sides of the system.
  [[nodiscard]] Matrix<T> stacked() const;

  /// Some points, which must be in rising order if there are gradients.
  [[nodiscard]] Observations subset(const std::vector<Index>& chosen) const;

  /// These points and then some more.
  [[nodiscard]] Observations followed_by(std::string_view where, const Observations& more) const;

  /// For each point, the one that stands for it in the system, or -1 if it has no weight. Without noise, that is the
  /// first with the same inputs, and another target there is refused. If the noise is to be learned and all repeats
  /// agree, they are taken as copies too, since the likelihood would have no maximum.
  [[nodiscard]] std::vector<Index> representatives(std::string_view where, std::optional<double> noise) const;
};

/// The points that stand for themselves.
std::vector<Index> distinct_points(const std::vector<Index>& representatives);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/gp/detail/observations.ipp>
#endif
