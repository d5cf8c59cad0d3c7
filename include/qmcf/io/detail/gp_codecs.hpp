#pragma once

#include <qmcf/gp/model.hpp>
#include <qmcf/io/detail/map_codecs.hpp>

// How a Gaussian process is stored. Names and fields are part of the file format, and must never change.
namespace qmcf {
namespace detail {

template <Real T>
void write_process(FieldWriter& out, const Process<T>& process);

/// `forms_for` is given the number of inputs.
template <Real T = double>
Process<T> read_process(FieldReader& in, FunctionRef<KernelForms(Index)> forms_for);

}  // namespace detail

template <Savable K>
struct Codec<GpModel<K>> {
  static std::string name() { return "GpModel<" + Codec<K>::name() + ">"; }

  static void write(FieldWriter& out, const GpModel<K>& model) {
    Codec<K>::write(out, model.kernel());
    detail::write_process(out, model.process("save"));
  }

  static GpModel<K> read(FieldReader& in) {
    const K kernel = Codec<K>::read(in);
    return {kernel, detail::read_process(in, [&](Index inputs) { return detail::forms_of(kernel, inputs); })};
  }
};

}  // namespace qmcf

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/detail/gp_codecs.ipp>
#endif
