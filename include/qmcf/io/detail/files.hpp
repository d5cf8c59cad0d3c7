#pragma once

#include <filesystem>
#include <fstream>
#include <qmcf/core/checks.hpp>
#include <qmcf/core/function_ref.hpp>

namespace qmcf::detail {

std::ifstream open_for_reading(std::string_view where, const std::filesystem::path& path);

/// Writes a file beside `path` and renames it, so that `path` is always either the old file or the whole new one.
void write_atomically(std::string_view where, const std::filesystem::path& path,
                      FunctionRef<void(std::ostream&)> write);

}  // namespace qmcf::detail

#ifndef QMCF_SEPARATE_COMPILATION
#include <qmcf/io/detail/files.ipp>
#endif
