// The input is the body of a model file, after its type. It is given a sound header and checksum, to get past them.
#include <qmcf/qmcf.hpp>

namespace {

template <class T, class Use>
void attempt(std::string_view fields, const Use& use) {
  std::stringstream body;
  qmcf::FieldWriter writer(&body);
  writer.text(qmcf::Codec<T>::name());
  writer.bytes(fields);
  std::istringstream file(qmcf::detail::file_header(writer.size()) + body.str() +
                          qmcf::detail::little_endian(writer.checksum(), 4));
  try {
    use(qmcf::load<T>(file));
  } catch (const std::runtime_error&) {
  } catch (const std::invalid_argument&) {  // A sound model may still refuse the probe.
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const auto predict = [](const auto& model) {
    (void)model.predict(Eigen::MatrixXd(Eigen::MatrixXd::Constant(1, model.inputs(), 0.5)));
  };
  attempt<qmcf::RidgeModel<qmcf::FourierMap<>>>(bytes, predict);
  attempt<qmcf::ExactRidgeModel<qmcf::Gaussian>>(bytes, predict);
  attempt<qmcf::RidgeAccumulator<qmcf::FourierMap<>>>(bytes, [&](const auto& sums) { predict(sums.solve()); });
  attempt<qmcf::Classifier<std::string>>(bytes, [&](const auto& classifier) { predict(classifier.model()); });
  attempt<qmcf::RidgeModel<qmcf::BinningMap>>(bytes, predict);
  attempt<qmcf::LogisticClassifier<int, qmcf::Stack<qmcf::FourierMap<>, qmcf::LinearMap<>>>>(
      bytes, [&](const auto& classifier) { predict(classifier.model()); });
  attempt<qmcf::EnsembleModel>(bytes, [](const auto& model) {
    (void)model.predict_interval(Eigen::MatrixXd(Eigen::MatrixXd::Constant(1, model.inputs(), 0.5)));
  });
  attempt<qmcf::EnsembleClassifier<std::string>>(bytes, [&](const auto& classifier) { predict(classifier.model()); });
  attempt<qmcf::KernelPca<qmcf::FourierMap<>>>(bytes, [](const auto& pca) {
    (void)pca.transform(Eigen::MatrixXd(Eigen::MatrixXd::Constant(1, pca.inputs(), 0.5)));
  });
  attempt<qmcf::MeanEmbedding<qmcf::FourierMap<>>>(bytes, [](auto embedding) {
    embedding.add(Eigen::MatrixXd(Eigen::MatrixXd::Constant(1, embedding.map().inputs(), 0.5)));
    (void)qmcf::mmd_squared(embedding, embedding, {.unbiased = true});
  });
  try {
    std::istringstream raw{std::string(bytes)};
    (void)qmcf::load<qmcf::FourierMap<>>(raw);
  } catch (const std::runtime_error&) {
  }
  return 0;
}
