// The clock and the data sets of measure.cpp.
#pragma once

#include <chrono>
#include <iostream>
#include <qmcf/qmcf.hpp>
#include "cli/dataset.hpp"
#include "papers/scaling.hpp"

namespace measurements {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using qmcf::Index;

constexpr std::array landmark_kinds{qmcf::Landmarks::uniform, qmcf::Landmarks::pivoted, qmcf::Landmarks::k_means};

inline double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

inline cli::Dataset load(const std::string& folder, bool classify, bool standardise) {
  std::ostringstream log;
  cli::Dataset data =
      cli::load_dataset({.file = folder + "/train.csv", .test_file = folder + "/test.csv", .classify = classify}, log);
  if (standardise) papers::standardise(data.train, data.test);
  return data;
}

}  // namespace measurements
