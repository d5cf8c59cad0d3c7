#pragma once

#include <qmcf/core/types.hpp>

namespace qmcf::detail {

#ifdef QMCF_SEPARATE_COMPILATION
bool qmcf_src_hpp_must_be_compiled_once_from_the_same_qmcf_and_eigen_versions_with_the_same_march_and_eigen_flags(
    OwnAbi /*abi*/) {
  return true;
}
#endif

}  // namespace qmcf::detail
