#pragma once

#include <exception>
#include <mpi.h>
#include <qmcf/core/progress.hpp>
#include <qmcf/features/detail/same_map.hpp>
#include <qmcf/io/detail/map_codecs.hpp>
#include <qmcf/ridge/detail/communicator.hpp>

namespace qmcf::detail {

/// The ranks of a communicator, as the solvers see them.
class MpiCommunicator final : public Communicator {
 public:
  explicit MpiCommunicator(MPI_Comm communicator) : communicator_(communicator) {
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

  /// Refuses, on every rank, a map that is not the same on all. The probes are from this rank's rows.
  template <FeatureMap Map>
  void check_same_map(std::string_view where, const Map& map, const ProbeRows& probes = {}) const {
    const auto refuse_if = [&](bool different) {
      if (different) refuse(where, "the ranks have different maps; all must share one");
    };
    FieldWriter of_kind;
    together([&] {
      check_not_moved(where, map);
      if constexpr (Savable<Map>) of_kind.text(qmcf::Codec<Map>::name());
      of_kind.integer(Index{map.inputs()});
      of_kind.integer(Index{map.features()});
    });
    refuse_if(differs(of_kind));
    const ProbeRows shared = holds_user_code<Map>() ? pooled(probes, map.inputs()) : ProbeRows{};
    Fingerprint own;
    std::vector<double> first;
    together([&] {
      own = fingerprint_of(map, shared);
      first = own.numbers();
    });
    refuse_if(differs(std::ssize(first)));
    broadcast(first.data(), std::ssize(first));
    refuse_if(max(own.matches(first) ? 0 : 1) > 0);
  }

  void check_same_options(std::string_view where, std::initializer_list<double> options) const {
    FieldWriter writer;
    for (const double option : options) writer.number(option);
    if (differs(writer)) refuse(where, "the ranks have different options; all must pass the same");
  }

 private:
  static void check(int code) {
    if (code != MPI_SUCCESS) fail("qmcf::mpi", "an MPI call failed with code ", code);
  }

  [[nodiscard]] bool differs(Index value) const {
    const Index greatest = max(value);  // Apart, as all the ranks must make the two calls in one order.
    return greatest != -max(-value);
  }

  [[nodiscard]] bool differs(const FieldWriter& writer) const { return differs(Index{writer.checksum()}); }

  /// The ranks that have probes fill the places by turns.
  [[nodiscard]] ProbeRows pooled(const ProbeRows& own, Index inputs) const {
    const int has_rows = own.rows.empty() ? 0 : 1;
    int turn = 0;
    int takers = 0;
    check(MPI_Scan(&has_rows, &turn, 1, MPI_INT, MPI_SUM, communicator_));
    check(MPI_Allreduce(&has_rows, &takers, 1, MPI_INT, MPI_SUM, communicator_));
    Eigen::MatrixXd places;
    together([&] { places.setZero(takers > 0 ? ProbeRows::capacity : 0, inputs); });
    for (Index place = turn - 1; has_rows == 1 && place < places.rows(); place += takers)
      places.row(place) = own.rows[static_cast<std::size_t>(place / takers) % own.rows.size()];
    sum(places.data(), places.size());
    ProbeRows all;
    together([&] { all.rows.assign(places.rowwise().begin(), places.rowwise().end()); });
    return all;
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
