// Calls that are first compiled while the type of a visit is deduced, where Clang may drop virtual functions. It is one
// header-only file, so that no other can supply them.
#include <qmcf/qmcf.hpp>
#include <variant>

namespace {

template <class Use>
auto with_kernel(const Use& use) {
  return std::visit([&](const auto& kernel) { return use(kernel); }, std::variant<qmcf::Gaussian>(qmcf::Gaussian{1.0}));
}

}  // namespace

int main() {
  const bool right = with_kernel([](const auto& kernel) -> bool {
    const Eigen::MatrixXd x = qmcf::Sobol{}.points(64, 1);
    const auto waves = qmcf::fourier_map(kernel, qmcf::Sobol{}, {.inputs = 1, .features = 16});
    const auto map =
        qmcf::stack(qmcf::fourier_map(qmcf::Matern{1.7, 1.0}, qmcf::Sobol{}, {.inputs = 1}), qmcf::LinearMap{1});
    const Eigen::VectorXi labels = (x.array() > 0.5).cast<int>();
    const qmcf::BoxDiscrepancy box{kernel, qmcf::box_half_widths(x)};
    return (qmcf::fit_ridge(map, x, x, {.lambda = 1e-9}).predict(x) - x).norm() < 1e-2 &&
           qmcf::fit_logistic(map, x, labels).status == qmcf::Status::converged &&
           (qmcf::fit_ensemble(x, x, {.members = 1, .features = 16}).predict(x) - x).norm() < 0.1 &&
           (qmcf::fit_ridge_iterative(map, x, x).model.predict(x) - x).norm() < 0.1 &&
           (qmcf::auto_ridge(x, x, {.features = 16}).predict(x) - x).norm() < 0.1 &&
           qmcf::adapted_fourier_map(kernel, qmcf::Sobol{}, x, {.features = 8}).features() == 8 &&
           qmcf::fit_ridge(qmcf::hadamard_map(kernel, qmcf::Sobol{}, {.inputs = 1}), x, x).predict(x).allFinite() &&
           qmcf::fit_ridge(qmcf::nystrom_map(kernel, x), x, x).predict(x).allFinite() &&
           (qmcf::fit_gp(2 * kernel, x, x, {.method = qmcf::GpMethod::features}).sample(1).predict(x) - x).norm() <
               0.1 &&
           qmcf::fit_ridge_iterative(qmcf::equispaced_map(kernel, x.row(0) * 0, x.row(0) / x(0)), x, x).passes == 1 &&
           qmcf::hsic_test(map, map, x, x).p_value < 0.01 &&
           qmcf::optimize_global(box, waves.frequencies()).discrepancy < box.value(waves.frequencies());
  });
  return right ? 0 : 1;
}
