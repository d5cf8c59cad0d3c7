#pragma once

#include <qmcf/ensemble/model.hpp>
#include <qmcf/io/fields.hpp>
#include <qmcf/io/savable.hpp>

// How ensembles are stored. Names and fields are part of the file format, and must never change.
namespace qmcf {
namespace detail {

template <Real T>
void write_ensemble(FieldWriter& out, const Ensemble<T>& ensemble, const EnsembleSummary& summary);

template <Real T>
EnsembleModel read_ensemble(FieldReader& in, bool classify);

}  // namespace detail

template <std::same_as<EnsembleModel> Model>
struct Codec<Model> {
  static std::string name() { return "EnsembleModel"; }
  static void write(FieldWriter& out, const Model& model) {
    detail::write_ensemble(out, model.ensemble("save"), model.summary_);
  }
  static Model read(FieldReader& in) { return detail::read_ensemble<typename Model::Scalar>(in, false); }
};

template <std::same_as<EnsembleProbabilities> Model>
struct Codec<Model> {
  static std::string name() { return "EnsembleProbabilities"; }
  static void write(FieldWriter& out, const Model& model) { Codec<typename Model::EnsembleModel>::write(out, model); }
  static Model read(FieldReader& in) { return Model(detail::read_ensemble<typename Model::Scalar>(in, true)); }
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/detail/ensemble_codecs.ipp>
#endif
