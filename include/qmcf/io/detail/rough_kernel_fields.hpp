#pragma once

#include <qmcf/ensemble/detail/rough_kernel/model.hpp>
#include <qmcf/io/detail/packed_numbers.hpp>

// An ensemble's rough kernel model in a file.
namespace qmcf::detail {

template <Real T>
void write_rough_kernel(FieldWriter& out, const RoughKernelModel<T>& model) {
  const RoughKernel<T>& kernel = model.kernel();
  out.integer(static_cast<int>(kernel.distance));
  out.number(kernel.length);
  out.matrix(kernel.scales.template cast<double>());
  for (const Index column : kernel.columns) out.integer(column);
  out.matrix(model.coefficients().template cast<double>());
  std::string bytes;
  for (const Code rank : model.centres().reshaped()) pack(bytes, rank);
  out.text(bytes);
  out.number(model.link().factor);
  out.number(model.link().width);
  out.matrix(model.link().rates.template cast<double>());
}

/// `columns` is that of the design.
template <Real T>
RoughKernelModel<T> read_rough_kernel(FieldReader& in, Index columns, Index scores) {
  const std::string_view where = FieldReader::where;
  const auto narrowed = [&](const Eigen::MatrixXd& values) -> Matrix<T> {
    if (values.size() > 0 && values.cwiseAbs().maxCoeff() > 1e15) refuse(where, "a kernel's number is too large");
    return values.cast<T>();
  };
  const auto number = [&]() -> T { return narrowed(Eigen::MatrixXd::Constant(1, 1, in.number()))(0); };

  RoughKernel<T> kernel{.distance = static_cast<Distance>(in.index("a kernel's distance", 2)), .length = number()};
  check_positive(where, "a kernel's length", kernel.length);
  kernel.scales = narrowed(in.vector());
  const Index own = kernel.scales.size();
  check_range(where, "a kernel's number of columns", own, 1, columns);
  for (Index j = 0; j < own; ++j) kernel.columns.push_back(in.index("a kernel's column", columns - 1));

  const Matrix<T> coefficients = narrowed(in.matrix());
  check_equal(where, "a kernel's number of scores", coefficients.cols(), "the expected", scores);
  const std::string text = in.text();
  check_range(where, "a kernel's number of centres", coefficients.rows(), 1, std::ssize(text) / own);
  Ranks centres(coefficients.rows(), own);
  std::string_view bytes = text;
  for (Code& rank : centres.reshaped()) rank = static_cast<Code>(unpack(bytes, "a centre's rank", top_rank));

  Link<T> link{number(), number(), narrowed(in.vector())};
  check_positive(where, "a link's width", link.width);
  if (link.rates.size() > 0) check_equal(where, "a link's number of rates", link.rates.size(), "the expected", scores);
  return {std::move(kernel), std::move(centres), coefficients, std::move(link)};
}

}  // namespace qmcf::detail
