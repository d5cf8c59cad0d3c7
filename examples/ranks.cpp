// A fit across MPI ranks. Each makes its own share of the rows, and one reduction gives every rank the model.
// The argument is the total number of rows.
#include <iostream>
#include <qmcf/kernels/shift_invariant.hpp>
#include <qmcf/mpi/mpi.hpp>
#include <qmcf/points/monte_carlo.hpp>
#include <qmcf/points/sobol.hpp>

int main(int argc, char** argv) {
  int threading = 0;  // Only the main thread calls MPI, but OpenMP runs others beside it.
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const qmcf::Index rows = argc > 1 ? std::stol(argv[1]) : 60'000;
  const qmcf::Index first = rows * rank / ranks;
  const Eigen::MatrixXd x = qmcf::MonteCarlo{}.points(rows * (rank + 1) / ranks - first, 8, first);
  const Eigen::VectorXd y = x.rowwise().sum().array().sin();

  // The same seed gives the same map everywhere, and the fit checks that it did.
  const auto map = qmcf::fourier_map(qmcf::Gaussian{2.0}, qmcf::Sobol{.seed = 7}, {.inputs = 8, .features = 1000});
  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  const auto model = qmcf::mpi::fit_ridge(MPI_COMM_WORLD, map, x, y, {.lambda = 1e-9});
  const double seconds = MPI_Wtime() - start;

  if (rank == 0) {
    const Eigen::MatrixXd x_new = qmcf::MonteCarlo{.seed = 1}.points(10'000, 8);
    const double rmse = (model.predict(x_new).array() - x_new.rowwise().sum().array().sin()).matrix().norm() / 100;
    std::cout << "ranks: " << ranks << "\ntest_rmse: " << rmse << "\nseconds: " << seconds << '\n';
  }
  MPI_Finalize();
}
