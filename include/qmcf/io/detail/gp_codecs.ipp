#pragma once

#include <qmcf/io/detail/fit_fields.hpp>
#include <qmcf/io/detail/gp_codecs.hpp>

namespace qmcf::detail {

template <Real T>
void write_scalable(FieldWriter& out, const ScalableProcess<T>& process) {
  out.matrix(process.metric());
  out.integer(process.seed());
  if (!process.features()) return;
  const auto& [map, scale, left_out] = process.features()->features();
  out.number(scale);
  out.number(left_out);
  out.integer(map.index());
  map.index() == 0 ? qmcf::Codec<EquispacedMap>::write(out, std::get<0>(map))
                   : LandmarkFields::write(out, std::get<1>(map));
  write_triangle(out, process.features()->system().factor.lower());
  out.matrix(process.features()->system().means);
}

template <Real T>
ScalableProcess<T> read_scalable(FieldReader& in, const ProcessPrior& prior, const Observations<T>& rows,
                                 bool has_features) {
  const std::string_view where = FieldReader::where;
  if (rows.has_gradients()) refuse(where, "only an exact process has gradients");
  Vector<T> metric = in.vector(rows.inputs());
  check_inputs_of_process(where, "the scaled rows",
                          view_of(Matrix<T>(metric.asDiagonal() * (rows.points.colwise() - rows.points.col(0)))));
  ScalableProcess<T> process(prior, rows, std::move(metric), in.integer());
  if (!has_features) return process;
  const double scale = in.number();
  const double left_out = in.number();
  check_positive(where, "the features' scale", scale);
  check_non_negative(where, "what they leave out", left_out);
  using Map = decltype(ProcessFeatures::map);
  Map map = in.index("the kind of features", 1) == 0
                ? Map(qmcf::Codec<EquispacedMap>::read(in))
                : Map(LandmarkFields::read<T>(in, TreeKernel{scaled_tree<T>(1 / scale, prior.covariance.kernel)}));
  const Index count = std::visit([](const auto& own) { return own.features(); }, map);
  typename FeaturePosterior<T>::System system{Cholesky<T>(read_factor(in, count)), in.vector(count)};
  process.adopt({where, prior, rows, {std::move(map), scale, left_out}, {}, std::move(system)});
  return process;
}

/// The factor is stored, so that loading takes n^2 operations, and a small file cannot ask for a large matrix.
template <Real T>
void write_process(FieldWriter& out, const Process<T>& process) {
  const Observations<T>& data = process.data();
  out.matrix(data.points);
  out.matrix(data.y);
  out.matrix(data.weights);
  out.matrix(data.gradients);
  for (const Index representative : process.representatives()) out.integer(representative + 1);
  out.integer(static_cast<int>(process.prior().trend));
  out.matrix(process.prior().covariance.noise);
  out.matrix(process.prior().factors);
  out.integer(static_cast<int>(process.method()));
  if (process.scalable()) return write_scalable(out, *process.scalable());
  out.number(process.exact()->system().share);
  out.matrix(process.exact()->system().jitter);
  write_triangle(out, process.exact()->system().factor.lower());
}

template <Real T>
Process<T> read_process(FieldReader& in, FunctionRef<KernelForms(Index)> forms_for) {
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
  Observations<T> distinct = data.subset(distinct_points(representatives));
  check_has_rows(where, static_cast<double>(distinct.count()));
  KernelForms forms = forms_for(data.inputs());
  ProcessPrior prior{{std::move(forms.tree), in.vector(distinct.components())},
                     in.vector(data.outputs()),
                     trend,
                     std::move(forms.spectrum)};
  check_each_non_negative(where, "the noise", prior.covariance.noise);
  for (Index o = 0; o < data.outputs(); ++o) check_positive(where, "an output's factor", prior.factors(o));
  check_observable(where, prior.covariance.kernel, data.has_gradients());
  const auto method = static_cast<GpMethod>(in.index("the method", static_cast<Index>(GpMethod::features)));
  if (method != GpMethod::exact)
    return {std::move(data), std::move(representatives),
            read_scalable(in, prior, distinct, method == GpMethod::features)};
  const auto read_system = [&](const NoisyKernel& /*covariance*/, const Observations<T>& rows) {
    const double share = in.number();
    Vector<T> jitter = in.vector(rows.components());
    check_each_non_negative(where, "the jitter", jitter);
    return std::optional(JitteredFactor{Cholesky<T>(read_factor(in, rows.order())), share, std::move(jitter)});
  };
  return {std::move(data), std::move(representatives),
          ExactProcess<T>(where, std::move(prior), std::move(distinct), read_system)};
}

#ifdef QMCF_SEPARATE_COMPILATION
template void write_process(FieldWriter&, const Process<>&);
template Process<> read_process<double>(FieldReader&, FunctionRef<KernelForms(Index)>);
#endif

}  // namespace qmcf::detail
