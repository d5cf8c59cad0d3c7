#pragma once

#include <qmcf/analysis/kernel_pca.hpp>
#include <qmcf/analysis/mean_embedding.hpp>
#include <qmcf/io/detail/model_codecs.hpp>

// How principal components and mean embeddings are stored. Names and fields are part of the file format.
namespace qmcf {

template <Savable Map>
struct Codec<KernelPca<Map>> {
  static std::string name() { return "KernelPca<" + Codec<Map>::name() + ">"; }

  static void write(FieldWriter& out, const KernelPca<Map>& pca) {
    Codec<RidgeModel<Map>>::write(out, pca.scores_);
    out.matrix(pca.variances());
    out.number(pca.total_variance());
  }

  static KernelPca<Map> read(FieldReader& in) {
    RidgeModel<Map> scores = Codec<RidgeModel<Map>>::read(in);
    Eigen::VectorXd variances = in.vector(scores.outputs());
    const double total = in.number();
    detail::check_each_non_negative(FieldReader::where, "the variances", variances);
    detail::check_non_negative(FieldReader::where, "the total variance", total);
    return {std::move(scores), std::move(variances), total};
  }
};

template <Savable Map>
struct Codec<MeanEmbedding<Map>> {
  static std::string name() { return "MeanEmbedding<" + Codec<Map>::name() + ">"; }

  static void write(FieldWriter& out, const MeanEmbedding<Map>& embedding) {
    Codec<Map>::write(out, embedding.map());
    out.integer(embedding.rows());
    out.matrix(detail::moments_in(embedding).mean);
    out.number(detail::moments_in(embedding).scatter);
  }

  static MeanEmbedding<Map> read(FieldReader& in) {
    MeanEmbedding<Map> embedding{Codec<Map>::read(in)};
    const Index rows = in.index("the number of rows", Index{1} << 56);
    const detail::Moments& moments =
        detail::moments_in(embedding) = {rows, in.vector(rows > 0 ? embedding.map().features() : 0), in.number()};
    detail::check_feature_size(FieldReader::where,
                               detail::check_finite(FieldReader::where, "the mean", detail::view_of(moments.mean)));
    detail::check_non_negative(FieldReader::where, "the scatter", moments.scatter);
    return embedding;
  }
};

}  // namespace qmcf
