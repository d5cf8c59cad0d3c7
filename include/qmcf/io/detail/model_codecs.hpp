#pragma once

#include <qmcf/io/detail/map_codecs.hpp>
#include <qmcf/ridge/exact.hpp>
#include <qmcf/tuning/classifier.hpp>

// How models and accumulators are stored. Names and fields are part of the file format, and must never change.
namespace qmcf::detail {

/// One column per output. The bound keeps predictions finite.
template <Real T>
Eigen::MatrixXd read_coefficients(Reader& in, Index rows) {
  Eigen::MatrixXd coefficients = in.matrix();
  check_equal(Reader::where, "the number of coefficients", coefficients.rows(), "the expected", rows);
  check_range(Reader::where, "the number of outputs", coefficients.cols(), 1, limits::outputs);
  const double largest = coefficients.cwiseAbs().maxCoeff();
  if (largest > (std::same_as<T, float> ? 1e25 : 1e250)) refuse(Reader::where, "a coefficient is ", largest);
  return coefficients;
}

template <Savable Map>
struct Codec<RidgeModel<Map>> {
  static std::string name() { return "RidgeModel<" + Codec<Map>::name() + ">"; }

  static void write(Writer& out, const RidgeModel<Map>& model) {
    const LinearFit& fit = model.fit_;
    Codec<Map>::write(out, model.map());
    out.matrix(fit.coefficients);
    out.matrix(fit.intercept);
    out.integer(fit.posterior ? 1 : 0);
    if (!fit.posterior) return;
    out.triangle(fit.posterior->factor.lower());
    out.matrix(fit.posterior->feature_means);
    out.matrix(fit.posterior->noise);
    out.number(fit.posterior->intercept_share);
  }

  static RidgeModel<Map> read(Reader& in) {
    Map map = Codec<Map>::read(in);
    const Index columns = real_columns(map);
    LinearFit fit{read_coefficients<typename Map::Scalar>(in, columns), {}};
    fit.intercept = in.vector(fit.coefficients.cols());
    if (in.index("the flag for uncertainty", 1) == 1) {
      Posterior posterior{Cholesky<>(in.triangle(columns)), in.vector(columns), in.vector(fit.intercept.size()),
                          in.number()};
      for (Index i = 0; i < columns; ++i) check_positive(Reader::where, "a pivot", posterior.factor.lower()(i, i));
      check_each_non_negative(Reader::where, "noise", posterior.noise);
      check_non_negative(Reader::where, "the intercept's share", posterior.intercept_share);
      fit.posterior = std::make_shared<Posterior>(std::move(posterior));
    }
    return {std::move(map), std::move(fit)};
  }
};

template <Savable Map>
struct Codec<RidgeAccumulator<Map>> {
  static std::string name() { return "RidgeAccumulator<" + Codec<Map>::name() + ">"; }

  static void write(Writer& out, const RidgeAccumulator<Map>& sums) {
    const auto& state = sums_of(sums);
    Codec<Map>::write(out, sums.map());
    out.integer(state.rows);
    out.matrix(state.shift);
    if (state.outputs() > 0) out.triangle(state.products.total());
  }

  static RidgeAccumulator<Map> read(Reader& in) {
    RidgeAccumulator<Map> sums{Codec<Map>::read(in)};
    auto& state = sums_of(sums);
    state.rows = in.index("the number of rows", Index{1} << 56);
    state.shift = in.vector();
    check_range(Reader::where, "the number of outputs", state.outputs(), 0, limits::outputs);
    if (state.outputs() > 0) {
      const Index one = real_columns(sums.map());
      Triangle<double> total = in.triangle(one + 1 + state.outputs());
      check_positive(Reader::where, "the total weight", total(one, one));
      state.products = GramSum<typename Map::Scalar>(std::move(total));
    }
    return sums;
  }
};

template <Savable K>
struct Codec<ExactRidgeModel<K>> {
  static std::string name() { return "ExactRidgeModel<" + Codec<K>::name() + ">"; }

  static void write(Writer& out, const ExactRidgeModel<K>& model) {
    Codec<K>::write(out, model.kernel());
    out.matrix(model.fit_.samples);
    out.matrix(model.coefficients());
    out.matrix(model.intercept());
  }

  static ExactRidgeModel<K> read(Reader& in) {
    K kernel = Codec<K>::read(in);
    Eigen::MatrixXd samples = in.matrix();
    check_range(Reader::where, "the size of the samples", samples.size(), 1);
    Eigen::MatrixXd coefficients = read_coefficients<double>(in, samples.cols());
    Eigen::VectorXd intercept = in.vector(coefficients.cols());
    return {std::move(kernel), {std::move(samples), std::move(coefficients), std::move(intercept)}};
  }
};

template <Savable Map>
struct Codec<AutoModel<Map>> {
  static std::string name() { return "AutoRidgeModel"; }

  static void write(Writer& out, const AutoModel<Map>& model) {
    Codec<RidgeModel<Map>>::write(out, model.ridge());
    for (const Warp& warp : model.scaling().warps()) {
      out.matrix(warp.knots);
      out.matrix(warp.values);
    }
    out.matrix(Access::state(model).least);
    out.matrix(Access::state(model).most);
    out.integer(static_cast<int>(model.choice().metric));
    out.number(model.choice().lambda);
    out.matrix(model.choice().relevance);
    out.matrix(model.choice().held_out_errors);
  }

  static AutoModel<Map> read(Reader& in) {
    RidgeModel<Map> ridge = Codec<RidgeModel<Map>>::read(in);
    std::vector<Warp> warps;
    for (Index j = 0; j < ridge.inputs(); ++j) warps.push_back({in.vector(), in.vector()});
    OutputRange range{in.vector(ridge.outputs()), in.vector(ridge.outputs())};
    AutoChoice choice{static_cast<Metric>(in.index("the kind of metric", 3)), in.number(), in.vector(ridge.inputs()),
                      in.vector()};
    return Access::make<AutoModel<Map>>(InputScaling(std::move(warps)), std::move(ridge), std::move(range),
                                        std::move(choice));
  }
};

template <class Label, Savable Model>
requires std::is_arithmetic_v<Label> || std::same_as<Label, std::string>
struct Codec<Classifier<Label, Model>> {
  static constexpr bool text = std::same_as<Label, std::string>;

  static std::string name() {
    return concat("Classifier<",
                  text                   ? "text"
                  : std::integral<Label> ? "integer"
                                         : "real",
                  ",", Codec<Model>::name(), ">");
  }

  static void write(Writer& out, const Classifier<Label, Model>& classifier) {
    Codec<Model>::write(out, classifier.model());
    for (const Label& label : classifier.classes()) {
      if constexpr (text) {
        out.text(label);
      } else if constexpr (std::integral<Label>) {
        out.integer(label);
      } else {
        out.number(label);
      }
    }
  }

  static Classifier<Label, Model> read(Reader& in) {
    Model model = Codec<Model>::read(in);
    std::vector<Label> classes;
    for (Index j = 0; j < model.outputs(); ++j) {
      if constexpr (text) {
        classes.push_back(in.text());
      } else {
        const auto stored = [&] {
          if constexpr (std::integral<Label>)
            return in.integer();
          else
            return in.number();
        }();
        classes.push_back(static_cast<Label>(stored));
        if (static_cast<decltype(stored)>(Label{classes.back()}) != stored)
          refuse(Reader::where, "the label ", stored, " does not fit its type");
      }
    }
    return Access::make<Classifier<Label, Model>>(std::move(model), std::move(classes));
  }
};

}  // namespace qmcf::detail
