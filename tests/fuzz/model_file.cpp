// The input is a byte for the format's version, and then the body of a model file. It is given a sound header and
// checksum, to get past them.
#include "cli/model_file.hpp"
#include <qmcf/qmcf.hpp>

namespace {

template <qmcf::Savable T, std::invocable<T> Use>
void attempt(const std::string& bytes, const Use& use) {
  if (bytes.find(qmcf::Codec<T>::name()) != qmcf::detail::header_size + 8) return;
  std::istringstream file(bytes);
  try {
    use(qmcf::load<T>(file));
  } catch (const std::runtime_error&) {
  } catch (const std::invalid_argument&) {  // A sound model may still refuse the probe.
  }
}

Eigen::MatrixXd probe(qmcf::Index inputs) { return Eigen::MatrixXd::Constant(1, inputs, 0.5); }

void attempt_every_type(const std::string& file) {
  using namespace qmcf;
  using Waves = FourierMap<>;
  const auto transform = [](const auto& map) { (void)map.transform(probe(map.inputs())); };
  const auto predict = [](const auto& model) { (void)model.predict(probe(model.inputs())); };
  const auto classify = [](const auto& classifier) { (void)classifier.predict(probe(classifier.model().inputs())); };
  const auto predict_std = [](const auto& model) { (void)model.predict_std(probe(model.inputs())); };

  attempt<FourierMap<float, CosPhase>>(file, transform);
  attempt<KernelPca<Waves>>(file, transform);
  attempt<RidgeModel<Waves>>(file, [&](const auto& model) { predict(model), predict_std(model); });
  attempt<AutoRidgeModel>(file, [&](const auto& model) { predict(model), predict_std(model); });
  attempt<RidgeModel<FourierMap<double, Complex>>>(file, predict);
  attempt<RidgeModel<IntegralMap<Product<MinKernel, Iterated<Laplacian>>>>>(file, predict);
  attempt<RidgeModel<HadamardMap<>>>(file, predict);
  attempt<RidgeModel<NystromMap<Gaussian>>>(file, [&](const auto& model) { predict(model), predict_std(model); });
  attempt<NystromMap<Polynomial, float>>(file, transform);
  attempt<RidgeModel<BinningMap>>(file, predict);
  attempt<ExactRidgeModel<Matern>>(file, predict);
  attempt<RidgeAccumulator<Waves>>(file, [&](const auto& sums) { predict(sums.solve()); });
  attempt<Classifier<std::string>>(file, classify);
  attempt<LogisticClassifier<int, Stack<Waves, LinearMap<>>>>(file, classify);
  attempt<EnsembleClassifier<std::string>>(file, classify);
  attempt<EnsembleModel>(file, [](const auto& model) { (void)model.predict_interval(probe(model.inputs())); });
  attempt<MeanEmbedding<Waves>>(file, [](auto embedding) {
    embedding.add(probe(embedding.map().inputs()));
    (void)mmd_squared(embedding, embedding, {.unbiased = true});
  });
  attempt<cli::TableModel>(file, [](const cli::TableModel& fitted) {
    const Eigen::MatrixXd x = probe(fitted.encoding.width());
    if (fitted.encoding.classify) return (void)fitted.labels(fitted.scores(x));
    (void)fitted.deviations(x);
  });
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string body(reinterpret_cast<const char*>(data) + 1, size - 1);
  qmcf::FieldWriter writer;
  writer.bytes(body);
  attempt_every_type(
      qmcf::detail::file_header(body.size(), std::clamp<std::uint64_t>(data[0], 1, qmcf::detail::file_version)) + body +
      qmcf::detail::little_endian(writer.checksum(), 4));
  try {
    std::istringstream raw(body);
    (void)qmcf::load<qmcf::FourierMap<>>(raw);
  } catch (const std::runtime_error&) {
  }
  return 0;
}
