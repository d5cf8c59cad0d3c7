#pragma once

#include <qmcf/ensemble/detail/ensemble.hpp>
#include <qmcf/io/detail/encoder_fields.hpp>
#include <qmcf/io/detail/ensemble_codecs.hpp>
#include <qmcf/io/detail/model_codecs.hpp>
#include <qmcf/io/detail/rough_kernel_fields.hpp>
#include <qmcf/io/detail/table_fields.hpp>

namespace qmcf::detail {

template <Real T>
void write_stacked_model(FieldWriter& out, const StackedModel<T>& model) {
  out.matrix(model.offsets);
  out.number(model.fourier_weight);
  out.number(model.table_weight);
  write_encoder(out, model.encoder);
  for (const Member<T>& member : model.members) {
    write_warps(out, member.scaling.warps());
    qmcf::Codec<FourierModel<T>>::write(out, member.fourier);
    write_warps(out, {member.score_ranking});
    write_tables(out, member.tables);
  }
  out.integer(model.rough_kernels.size());
  for (const RoughKernelModel<float>& kernel : model.rough_kernels) write_rough_kernel(out, kernel);
}

template <Real T>
void write_residuals(FieldWriter& out, const StratifiedResiduals<T>& residuals) {
  out.integer(residuals.strata.size());
  for (const ResidualStratum<T>& stratum : residuals.strata) {
    out.number(stratum.size_limit);
    out.number(stratum.prediction_limit);
    out.matrix(stratum.quantiles);
  }
}

template <Real T>
void write_residuals(FieldWriter& out, const SymmetricResiduals<T>& residuals) {
  out.integer(0);  // No strata.
  out.matrix(residuals.factors);
  out.matrix(residuals.levels);
}

template <Real T>
void write_head(FieldWriter& out, const ClassificationHead<T>& head) {
  write_stacked_model(out, head.model);
}

template <Real T>
void write_head(FieldWriter& out, const RegressionHead<T>& head) {
  for (const RegressionOutput<T>& output : head.outputs) write_stacked_model(out, output.model);
  for (const RegressionOutput<T>& output : head.outputs) {
    const auto& [mean, deviation, least, most] = output.scale;
    for (const T value : {mean, deviation, least, most}) out.number(value);
  }
  for (const RegressionOutput<T>& output : head.outputs) {
    write_warps(out, {output.intervals.prediction_ranking});
    write_tables(out, output.intervals.tables);
    std::visit([&](const auto& residuals) -> void { write_residuals(out, residuals); }, output.intervals.residuals);
    out.number(output.bounds.least);
    out.number(output.bounds.most);
    out.matrix(output.gap_loadings);
    out.matrix(output.intervals.masses.values);
    out.number(output.intervals.masses.reach);
  }
}

template <Real T>
void write_ensemble(FieldWriter& out, const Ensemble<T>& ensemble, const EnsembleSummary& summary) {
  out.integer(summary.outputs);
  out.integer(summary.members);
  out.matrix(summary.relevance);
  write_coder(out, ensemble.coder);
  write_warps(out, ensemble.ranking);
  out.matrix(ensemble.extrapolation_rates);
  std::visit([&](const auto& head) -> void { write_head(out, head); }, ensemble.head);
  out.integer(ensemble.duplicates.keys.size());
  for (const std::uint64_t key : ensemble.duplicates.keys) out.integer(key);
  out.matrix(ensemble.duplicates.means);
  out.matrix(ensemble.duplicates.shares);
  out.integer(summary.capped_targets);
}

/// Reads an ensemble, and checks all that its predictions rely on.
template <Real T>
class EnsembleReader {
  static constexpr std::string_view where = FieldReader::where;

 public:
  /// A fit's grids have far fewer cells than this allows, even if nearly all are empty.
  explicit EnsembleReader(FieldReader& in) : in_(in), room_((Index{1} << 27) + 1024 * static_cast<Index>(in.left())) {}

  EnsembleModel read(bool classify) {
    EnsembleSummary summary{in_.index("the number of outputs", limits::outputs),
                            in_.index("the number of members", most_members), in_.vector()};
    const Index outputs = summary.outputs;
    check_range(where, "the number of outputs", outputs, 1);
    check_range(where, "the number of inputs", summary.relevance.size(), 1, limits::learned_inputs);
    coder_ = read_coder<T>(in_, summary.relevance.size());

    auto ensemble = to_shared(Ensemble<T>{coder_, read_scaling(in_, coder_.columns()).warps()});
    ensemble->extrapolation_rates = in_.vector(coder_.columns());
    check_each_non_negative(where, "the drift", ensemble->extrapolation_rates);
    if (classify) {
      ensemble->head = ClassificationHead<T>{stacked_model(score_count(outputs), summary.members), outputs};
    } else {
      ensemble->head = regression_head(summary);
    }
    ensemble->duplicates = duplicates(outputs);
    summary.capped_targets = read_capped_targets(in_);
    ensemble->reserve_spare();
    return {std::move(ensemble), std::move(summary)};
  }

 private:
  Warp warp() { return read_scaling(in_, 1).warps()[0]; }

  RegressionHead<T> regression_head(const EnsembleSummary& summary) {
    RegressionHead<T> head;
    for (Index j = 0; j < summary.outputs; ++j) head.outputs.push_back({stacked_model(1, summary.members)});
    for (RegressionOutput<T>& output : head.outputs)
      output.scale = {in_.number(), in_.number(), in_.number(), in_.number()};
    for (RegressionOutput<T>& output : head.outputs) {
      output.intervals = intervals(output.model.encoder.columns());
      const Index inputs = summary.relevance.size();
      output.gap_loadings.resize(0, inputs);
      if (in_.version() < 3) continue;
      output.bounds = {in_.number(), in_.number()};
      if (output.bounds.least > output.bounds.most) refuse(where, "the bounds of an output cross");
      output.gap_loadings = in_.matrix();
      check_equal(where, "the number of inputs with gap loadings", output.gap_loadings.cols(), "the expected", inputs);
      if (in_.version() >= 5) output.intervals.masses = {in_.vector(), in_.number()};
    }
    return head;
  }

  StackedModel<T> stacked_model(Index scores, Index members) {
    StackedModel<T> result{in_.vector(scores), in_.number(), in_.number()};
    result.encoder = read_encoder(in_, coder_);
    const Index columns = result.encoder.columns();
    for (Index k = 0; k < members; ++k) {
      result.members.push_back({read_scaling(in_, columns), qmcf::Codec<FourierModel<T>>::read(in_), warp(),
                                read_tables<float>(in_, columns + 1, scores, room_)});
      const FourierModel<T>& fourier = result.members.back().fourier;
      check_equal(where, "the Fourier model's number of inputs", fourier.inputs(), "the expected", columns);
      check_equal(where, "the Fourier model's number of scores", fourier.outputs(), "the expected", scores);
    }
    for (Index left = in_.version() >= 4 ? in_.count("the number of rough kernels") : 0; left > 0; --left)
      result.rough_kernels.push_back(read_rough_kernel<float>(in_, columns, scores));
    return result;
  }

  ConformalIntervals<T> intervals(Index columns) {
    ConformalIntervals<T> result{warp(), read_tables<float>(in_, columns + 1, 1, room_)};
    if (const Index strata = in_.version() >= 3 ? in_.count("the number of strata") : 0; strata > 0) {
      result.residuals = stratified_residuals(strata);
    } else {
      result.residuals = symmetric_residuals();
    }
    return result;
  }

  StratifiedResiduals<T> stratified_residuals(Index count) {
    std::vector<ResidualStratum<T>> strata;
    for (Index k = 0; k < count; ++k) {
      strata.push_back({in_.number(), in_.number(), in_.vector(ResidualStratum<T>::knots)});
      const Vector<T>& quantiles = strata.back().quantiles;
      if (!std::is_sorted(quantiles.data(), quantiles.data() + quantiles.size()))
        refuse(where, "the quantiles of a stratum cross");
    }
    return {std::move(strata)};
  }

  SymmetricResiduals<T> symmetric_residuals() {
    SymmetricResiduals<T> result{in_.vector(), {}};
    result.levels = in_.vector(result.factors.size());
    check_each_non_negative(where, "the factors", result.factors);
    for (const T level : result.levels) check_positive(where, "a level times its complement", level * (1 - level));
    return result;
  }

  DuplicateLookup<T> duplicates(Index outputs) {
    const Index count = in_.count("the number of recalled rows");
    DuplicateLookup<T> result{std::vector<std::uint64_t>(static_cast<std::size_t>(count))};
    for (std::uint64_t& key : result.keys) key = in_.integer();
    result.means = in_.matrix();
    result.shares = in_.vector(count);
    check_equal(where, "the number of recalled rows", result.means.cols(), "that of their keys", count);
    check_equal(where, "the number of recalled outputs", result.means.rows(), "the expected", count > 0 ? outputs : 0);
    return result;
  }

  FieldReader& in_;
  Index room_;
  InputCoder<T> coder_;
};

template <Real T>
EnsembleModel read_ensemble(FieldReader& in, bool classify) {
  return EnsembleReader<T>(in).read(classify);
}

#ifdef QMCF_SEPARATE_COMPILATION
template void write_ensemble(FieldWriter&, const Ensemble<double>&, const EnsembleSummary&);
template EnsembleModel read_ensemble<double>(FieldReader&, bool);
#endif

}  // namespace qmcf::detail
