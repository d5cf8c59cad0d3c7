#pragma once

#include <atomic>
#include <qmcf/detail/dense/memory.hpp>

namespace qmcf::detail {

/// Working space that is kept for one caller at a time, so that a row too long for the stack need not allocate.
struct SpareRow {
  std::atomic<bool> taken = false;
  Buffer<std::byte> memory;
};

inline std::shared_ptr<SpareRow> spare_row(std::size_t bytes) {
  auto spare = std::make_shared<SpareRow>();
  spare->memory.resize(bytes);
  return spare;
}

/// A spare row for as long as this lives, if it is wanted and no other thread has it.
template <class T>
class BorrowedRow {
 public:
  explicit BorrowedRow(SpareRow* spare) : spare_(spare != nullptr && !spare->taken.exchange(true) ? spare : nullptr) {}
  BorrowedRow(const BorrowedRow&) = delete;
  BorrowedRow& operator=(const BorrowedRow&) = delete;
  ~BorrowedRow() {
    if (spare_ != nullptr) spare_->taken = false;
  }

  [[nodiscard]] T* data() const { return spare_ != nullptr ? reinterpret_cast<T*>(spare_->memory.data()) : nullptr; }

 private:
  SpareRow* spare_;
};

}  // namespace qmcf::detail
