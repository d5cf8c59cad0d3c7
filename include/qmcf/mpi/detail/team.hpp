#pragma once

#include <exception>
#include <mpi.h>
#include <qmcf/core/progress.hpp>
#include <qmcf/features/detail/fingerprint.hpp>
#include <qmcf/io/detail/map_codecs.hpp>
#include <qmcf/ridge/detail/team.hpp>

namespace qmcf::detail {

/// The ranks of a communicator, as the solvers see them.
class MpiTeam final : public Team {
 public:
  explicit MpiTeam(MPI_Comm communicator) : communicator_(communicator) {
    int started = 0;
    MPI_Initialized(&started);
    if (started == 0) fail("qmcf::mpi", "MPI_Init has not been called");
    int finished = 0;
    MPI_Finalized(&finished);
    if (finished != 0) fail("qmcf::mpi", "MPI_Finalize has been called");
    check(MPI_Comm_rank(communicator_, &rank_));
  }

  /// If the step throws on any rank it throws on all, so that none is left waiting.
  void together(FunctionRef<void()> step) const override {
    enum Kind : char { bad_argument, cancelled, other };
    std::exception_ptr failure;
    std::string message;  // Its kind, and then its text.
    try {
      step();
    } catch (const std::exception& thrown) {
      failure = std::current_exception();
      message = dynamic_cast<const std::invalid_argument*>(&thrown) != nullptr ? bad_argument
                : dynamic_cast<const Cancelled*>(&thrown) != nullptr           ? cancelled
                                                                               : other;
      message += thrown.what();
    } catch (...) {
      failure = std::current_exception();
      message = static_cast<char>(other) + std::string("an unknown exception");
    }
    const auto culprit = static_cast<int>(max(failure ? rank_ : -1));
    if (culprit < 0) return;
    message.resize(1024);
    check(MPI_Bcast(message.data(), static_cast<int>(message.size()), MPI_CHAR, culprit, communicator_));
    if (failure) std::rethrow_exception(failure);
    const std::string text = concat("on rank ", culprit, ": ", message.c_str() + 1);
    if (message[0] == bad_argument) throw std::invalid_argument(text);
    if (message[0] == cancelled) throw Cancelled(text);
    throw std::runtime_error(text);
  }

  void sum(double* values, Index count) const override {
    in_pieces(values, count, [&](double* piece, int size) {
      return MPI_Allreduce(MPI_IN_PLACE, piece, size, MPI_DOUBLE, MPI_SUM, communicator_);
    });
  }

  void broadcast(double* values, Index count) const override {
    in_pieces(values, count,
              [&](double* piece, int size) { return MPI_Bcast(piece, size, MPI_DOUBLE, 0, communicator_); });
  }

  [[nodiscard]] Index max(Index value) const override {
    std::int64_t result = value;
    check(MPI_Allreduce(MPI_IN_PLACE, &result, 1, MPI_INT64_T, MPI_MAX, communicator_));
    return result;
  }

  /// Refuses, on every rank, a map or settings that are not the same on all.
  template <FeatureMap Map>
  void check_shared(std::string_view where, const Map& map, std::initializer_list<double> settings = {}) const {
    FieldWriter of_kind;
    Fingerprint own{};
    Eigen::MatrixXd first;
    together([&] {
      own = fingerprint_of(map);
      first = own.numbers;
      if constexpr (Savable<Map>) of_kind.text(qmcf::Codec<Map>::name());
      for (const Index size : {Index{map.inputs()}, first.rows(), first.cols()}) of_kind.integer(size);
    });
    const bool comparable = !differs(of_kind);
    if (comparable) broadcast(first.data(), first.size());
    if (max(comparable && agree(own, first) ? 0 : 1) > 0)
      refuse(where, "the ranks have different maps; all must share one");
    FieldWriter of_settings;
    for (const double setting : settings) of_settings.number(setting);
    if (differs(of_settings)) refuse(where, "the ranks have different options; all must pass the same");
  }

 private:
  static void check(int code) {
    if (code != MPI_SUCCESS) fail("qmcf::mpi", "an MPI call failed with code ", code);
  }

  [[nodiscard]] bool differs(const FieldWriter& writer) const {
    const Index greatest = max(writer.checksum());  // Apart, as all the ranks must make the two calls in one order.
    return greatest != -max(-Index{writer.checksum()});
  }

  /// MPI counts in ints, and buffers what it reduces.
  template <class Call>
  static void in_pieces(double* values, Index count, const Call& call) {
    constexpr Index piece = Index{1} << 23;
    for (Index first = 0; first < count; first += piece)
      check(call(values + first, static_cast<int>(std::min(piece, count - first))));
  }

  MPI_Comm communicator_;
  int rank_ = 0;
};

}  // namespace qmcf::detail
