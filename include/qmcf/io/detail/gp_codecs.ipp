#pragma once

#include <qmcf/io/detail/fit_fields.hpp>
#include <qmcf/io/detail/gp_codecs.hpp>

namespace qmcf::detail {

/// The factor is stored, so that loading takes n^2 operations, and a small file cannot ask for a large matrix.
template <Real T>
void write_process(FieldWriter& out, const ExactProcess<T>& process) {
  const Observations<T>& data = process.data();
  out.matrix(data.points);
  out.matrix(data.y);
  out.matrix(data.weights);
  out.matrix(data.gradients);
  for (const Index representative : process.representatives()) out.integer(representative + 1);
  out.integer(static_cast<int>(process.prior().trend));
  out.matrix(process.prior().covariance.noise);
  out.matrix(process.prior().factors);
  out.integer(static_cast<int>(GpMethod::exact));
  out.number(process.system().share);
  out.matrix(process.system().jitter);
  write_triangle(out, process.system().factor.lower());
}

template <Real T>
ExactProcess<T> read_process(FieldReader& in, FunctionRef<KernelTree(Index)> tree_for) {
  const std::string_view where = FieldReader::where;
  const Matrix<T> points = in.matrix();
  check_range(where, "the size of the points", points.size(), 1);
  const Matrix<T> y = in.matrix();
  const Vector<T> weights = in.vector(points.cols());
  Observations<T> data =
      Observations<T>::of(where, view_of(points.transpose()), {where, points.cols(), y, weights}, nullptr);
  data.gradients = in.matrix();
  check_range(where, "the number of gradients", data.gradients.rows(), 0, data.count());
  if (data.has_gradients())
    check_equal(where, "their size", data.gradients.cols(), "the expected", data.inputs() * data.outputs());

  std::vector<Index> representatives;
  for (Index i = 0; i < data.count(); ++i) {
    const Index own = representatives.emplace_back(in.index("a row's representative", i + 1) - 1);
    if (own >= 0 && (representatives[static_cast<std::size_t>(own)] != own || data.weights(own) == 0))
      refuse(where, "row ", own, " cannot stand for row ", i);
  }
  const auto trend = static_cast<Trend>(in.index("the trend", static_cast<Index>(Trend::linear)));
  ProcessPrior prior{{tree_for(data.inputs()), in.vector(data.components())}, in.vector(data.outputs()), trend};
  check_each_non_negative(where, "the noise", prior.covariance.noise);
  for (Index o = 0; o < data.outputs(); ++o) check_positive(where, "an output's factor", prior.factors(o));
  check_observable(where, prior.covariance.kernel, data.has_gradients());
  check_equal(where, "the method", in.index("the method", 16), "that of an exact process",
              static_cast<Index>(GpMethod::exact));
  const auto read_system = [&](const NoisyKernel& /*covariance*/, const Observations<T>& rows) {
    const double share = in.number();
    Vector<T> jitter = in.vector(rows.components());
    check_each_non_negative(where, "the jitter", jitter);
    return std::optional(JitteredFactor{Cholesky<T>(read_factor(in, rows.order())), share, std::move(jitter)});
  };
  return {where, std::move(prior), std::move(data), std::move(representatives), read_system};
}

#ifdef QMCF_SEPARATE_COMPILATION
template void write_process(FieldWriter&, const ExactProcess<>&);
template ExactProcess<> read_process<double>(FieldReader&, FunctionRef<KernelTree(Index)>);
#endif

}  // namespace qmcf::detail
