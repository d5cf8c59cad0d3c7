// What any program that uses Eigen pays: the unit of the compile benchmark.
#include <Eigen/Core>
#include <iostream>

int main() { std::cout << Eigen::MatrixXd::Identity(3, 3).sum() << '\n'; }
