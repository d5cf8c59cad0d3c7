#pragma once

#include <atomic>
#include <qmcf/core/input.hpp>

namespace qmcf::detail {

template <Real T>
[[noreturn]] void refuse_entry(std::string_view where, std::string_view name, Index row, Index column, T value) {
  refuse(where, name, "(", row, ", ", column, ") is ", value, "; inputs must be finite");
}

template <Real T>
double check_finite(std::string_view where, std::string_view name, const DenseView<T>& x) {
  const bool by_rows = std::abs(x.colStride()) < std::abs(x.rowStride());
  std::atomic<Bits<T>> largest = 0;
  parallel_blocks(x.rows(), std::max<Index>(64, (Index{1} << 14) / (x.cols() + 1)), [&](Index first, Index count) {
    Bits<T> top = 0;
    const auto scan = [&top](const auto& line) {
      Bits<T> tops[4] = {top};  // Independent chains.
      Index i = 0;
      for (; i + 4 <= line.size(); i += 4) {
#pragma GCC unroll 4
        for (Index k = 0; k < 4; ++k) tops[k] = std::max(tops[k], magnitude_bits(line(i + k)));
      }
      for (; i < line.size(); ++i) tops[0] = std::max(tops[0], magnitude_bits(line(i)));
      top = std::max({tops[0], tops[1], tops[2], tops[3]});
    };
    for (Index i = 0; by_rows && i < count; ++i) scan(x.row(first + i));
    for (Index j = 0; !by_rows && j < x.cols(); ++j) scan(x.col(j).segment(first, count));
    for (Bits<T> seen = largest; seen < top && !largest.compare_exchange_weak(seen, top);) {
    }
  });
  if (largest > magnitude_bits(std::numeric_limits<T>::max())) {
    for (Index i = 0; i < x.rows(); ++i) {
      for (Index j = 0; j < x.cols(); ++j) {
        if (!is_finite(x(i, j))) refuse_entry(where, name, i, j, x(i, j));
      }
    }
  }
  return std::bit_cast<T>(largest.load());
}

template <Real T>
double check_finite(std::string_view where, std::string_view name, const SparseView<T>& x) {
  double largest = 0;
  for (Index i = 0; i < x.rows(); ++i) {
    for (typename SparseView<T>::InnerIterator entry(x, i); entry; ++entry) {
      if (!is_finite(entry.value())) refuse_entry(where, name, i, entry.col(), entry.value());
      largest = std::max<double>(largest, std::abs(entry.value()));
    }
  }
  return largest;
}

template <Real T>
Eigen::MatrixXd finite_copy(std::string_view where, std::string_view name, const DenseView<T>& x) {
  check_entries(where, name, x.rows(), x.cols());
  check_finite(where, name, x);
  return x.template cast<double>();
}

#ifdef QMCF_SEPARATE_COMPILATION
template double check_finite(std::string_view, std::string_view, const DenseView<float>&);
template double check_finite(std::string_view, std::string_view, const DenseView<double>&);
template double check_finite(std::string_view, std::string_view, const SparseView<float>&);
template double check_finite(std::string_view, std::string_view, const SparseView<double>&);
template Eigen::MatrixXd finite_copy(std::string_view, std::string_view, const DenseView<float>&);
template Eigen::MatrixXd finite_copy(std::string_view, std::string_view, const DenseView<double>&);
#endif

}  // namespace qmcf::detail
