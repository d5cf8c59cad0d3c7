#pragma once

#include <qmcf/io/detail/former_codec.hpp>
#include <type_traits>

namespace qmcf {

/// How a type is stored in a model file. Specialise it to save a type of your own, such as a model with its settings:
///
///     template <>
///     struct qmcf::Codec<Tagged> {
///       static std::string name() { return "Tagged"; }
///       static void write(FieldWriter& out, const Tagged& tagged) {
///         out.text(tagged.tag);
///         Codec<AutoRidgeModel>::write(out, tagged.model);
///       }
///       static Tagged read(FieldReader& in) { return {in.text(), Codec<AutoRidgeModel>::read(in)}; }
///     };
///
/// `write` is called twice and must give the same fields. `read` throws std::invalid_argument for nonsense.
template <class T>
struct Codec : detail::Codec<T> {};

/// A type with a `Codec`: maps, models and accumulators, unless they hold a function or a kernel that has none.
template <class T>
concept Savable = requires {
  Codec<std::remove_const_t<T>>::name();
};

}  // namespace qmcf
