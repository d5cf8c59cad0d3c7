#pragma once

#include <qmcf/io/fields.hpp>

// The names by which the examples of 1.0.0, and programs modelled on them, save a type of their own.
namespace qmcf::detail {

using Writer = FieldWriter;
using Reader = FieldReader;

/// A specialisation of this is inherited by the public `Codec`, and reaches the codecs of its parts through this
/// template. That has no `name`, so it makes nothing savable.
template <class T>
struct Codec {
  static void write(Writer& out, const T& object) { qmcf::Codec<T>::write(out, object); }
  static auto read(Reader& in) { return qmcf::Codec<T>::read(in); }
};

}  // namespace qmcf::detail
