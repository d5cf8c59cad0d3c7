#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

// A header's bodies are in the .ipp file beside it. By default the header includes that file. With
// QMCF_SEPARATE_COMPILATION it does not, and <qmcf/src.hpp> compiles the bodies once. No type's layout depends on the
// mode, so files of both modes may share a program.

// Clang forgets the virtual functions of a class template that is first used while it deduces a type, as for a generic
// lambda within std::visit, and the link then fails. So such overrides are marked. std::make_shared and libc++'s
// std::function have the same trouble, so they are made only outside templates, as by `to_shared` and `to_callback`.
#ifdef __clang__
#define QMCF_KEPT [[gnu::used]]
#else
#define QMCF_KEPT
#endif

#ifndef QMCF_SEPARATE_COMPILATION
#define QMCF_INLINE inline
#else
// Windows lets an inline definition share a program only with other inline ones.
#if defined(_WIN32) && defined(__GNUC__)
#define QMCF_INLINE [[gnu::used]] inline
#else
#define QMCF_INLINE
#endif

namespace qmcf::detail {

/// What the compiled bodies and their callers must agree on, beside the versions of qmcf and Eigen. Flags such as
/// -march=native change how Eigen aligns and frees a matrix, and others change the standard containers.
template <int... Settings>
struct Abi {};

inline constexpr int version[] = {1, 3, 0};  // A test checks that CMake has the same.

using OwnAbi = Abi<version[0], version[1], version[2], EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION,
                   EIGEN_MAX_ALIGN_BYTES, EIGEN_DEFAULT_ALIGN_BYTES, EIGEN_MALLOC_ALREADY_ALIGNED,
                   sizeof(Eigen::MatrixXd), sizeof(std::vector<int>), sizeof(std::string)>;

/// Every file calls this, and only the bodies define it. Its name is the linker's error message if they disagree.
bool qmcf_src_hpp_must_be_compiled_once_from_the_same_qmcf_and_eigen_versions_with_the_same_march_and_eigen_flags(
    OwnAbi abi);

[[maybe_unused]] static const bool abi_agrees =
    qmcf_src_hpp_must_be_compiled_once_from_the_same_qmcf_and_eigen_versions_with_the_same_march_and_eigen_flags({});

}  // namespace qmcf::detail
#endif
