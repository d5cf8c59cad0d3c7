# The program qmcf. It builds as a part of qmcf, or as a project of its own against an installed one.
cmake_minimum_required(VERSION 3.24)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of the build")
  project(qmcf_program LANGUAGES CXX)
  find_package(qmcf 1.3 REQUIRED COMPONENTS compiled)
  include(GNUInstallDirs)
  set(QMCF_BUILD_PROGRAM ON)
  set(QMCF_INSTALL ON)
endif()

# Only this folder needs these packages, so a build of the examples alone, or a cross build, may go without it.
set(need QUIET)
if(QMCF_BUILD_PROGRAM OR ((QMCF_BUILD_TESTS OR QMCF_BUILD_BENCHMARKS) AND NOT CMAKE_CROSSCOMPILING))
  set(need REQUIRED)
endif()
foreach(package IN ITEMS CLI11 FastFloat Iconv nlohmann_json PkgConfig)
  find_package(${package} ${need})
  if(NOT ${package}_FOUND)
    return()
  endif()
endforeach()
pkg_check_modules(qmcf_text ${need} IMPORTED_TARGET GLOBAL uchardet libutf8proc)
if(NOT qmcf_text_FOUND)
  return()
endif()

# The table reader and the commands, which the tests, the benchmarks and the papers' experiments use too.
add_library(qmcf_tables STATIC EXCLUDE_FROM_ALL table/read_table.cpp cli/baseline.cpp cli/dataset.cpp cli/fit.cpp cli/predict.cpp
            cli/show.cpp)
# Not through qmcf::compiled, which as an imported target would hide the warnings of our headers.
target_link_libraries(qmcf_tables PUBLIC qmcf_compiled $<TARGET_NAME_IF_EXISTS:qmcf_strict> CLI11::CLI11 FastFloat::fast_float
                      Iconv::Iconv nlohmann_json::nlohmann_json PkgConfig::qmcf_text)
target_include_directories(qmcf_tables PUBLIC .)
set_target_properties(qmcf_tables PROPERTIES UNITY_BUILD ON)  # Its files share most of their code, which is in headers.

if(NOT (QMCF_BUILD_PROGRAM OR QMCF_BUILD_EXAMPLES OR QMCF_BUILD_BENCHMARKS))
  return()
endif()
add_executable(table main.cpp)
target_link_libraries(table PRIVATE qmcf_tables)
target_compile_definitions(table PRIVATE QMCF_VERSION="${qmcf_VERSION}")
set_target_properties(table PROPERTIES OUTPUT_NAME qmcf RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
if(QMCF_INSTALL)
  install(TARGETS table OPTIONAL)  # Among the examples it may not have been built.
  install(FILES NOTICES DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/qmcf)
endif()
