# Settings of our own tests, examples and benchmarks. None of them reaches a consumer.
option(QMCF_WARNINGS_ARE_ERRORS "Fail on any compiler warning" OFF)
set(CMAKE_CXX_EXTENSIONS OFF)

add_library(qmcf_strict INTERFACE)
target_link_libraries(qmcf_strict INTERFACE qmcf::qmcf)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(qmcf_strict INTERFACE -Wall -Wextra -Wconversion $<$<BOOL:${QMCF_WARNINGS_ARE_ERRORS}>:-Werror>)
endif()
target_link_libraries(qmcf_compiled PRIVATE qmcf_strict)

# Only the program, and what reads tables as it does, needs these. The short examples are built without them.
set(need QUIET)
if(QMCF_BUILD_PROGRAM OR QMCF_BUILD_TESTS OR QMCF_BUILD_BENCHMARKS)
  set(need REQUIRED)
endif()
find_package(FastFloat ${need})
if(QMCF_BUILD_PROGRAM OR QMCF_BUILD_EXAMPLES OR QMCF_BUILD_BENCHMARKS)
  find_package(CLI11 ${need})
endif()

# The table reader and the commands, which the program, the tests and the benchmarks share.
if(FastFloat_FOUND)
  set(examples ${PROJECT_SOURCE_DIR}/examples)
  add_library(qmcf_tables STATIC EXCLUDE_FROM_ALL ${examples}/table/read_table.cpp ${examples}/cli/dataset.cpp
                                                  ${examples}/cli/fit.cpp ${examples}/cli/predict.cpp)
  # Not through qmcf::compiled, which as an imported target would hide the warnings of our headers.
  target_link_libraries(qmcf_tables PUBLIC qmcf_compiled qmcf_strict FastFloat::fast_float)
  target_include_directories(qmcf_tables PUBLIC ${examples})
endif()

function(qmcf_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE qmcf_compiled qmcf_strict $<TARGET_NAME_IF_EXISTS:FastFloat::fast_float>)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/examples)
endfunction()
