# A project whose find_package fails, and which then adds the sources, with Boost as a subproject has it.
cmake_minimum_required(VERSION 3.24)
project(fallback LANGUAGES CXX)

foreach(absent IN ITEMS Eigen3 Eigen3 MPI)
  set(CMAKE_DISABLE_FIND_PACKAGE_${absent} ON)
  find_package(qmcf QUIET COMPONENTS mpi)
  if(qmcf_FOUND OR NOT qmcf_DIR OR TARGET qmcf::qmcf OR TARGET qmcf::compiled)
    message(FATAL_ERROR "A package that is there, but fails its checks, must define no target")
  endif()
  unset(CMAKE_DISABLE_FIND_PACKAGE_${absent})
endforeach()

add_library(boost_math INTERFACE)
target_include_directories(boost_math INTERFACE ${PROJECT_BINARY_DIR}/path_of_boost_math)
add_library(Boost::math ALIAS boost_math)
add_subdirectory(${QMCF_SOURCE} qmcf)
