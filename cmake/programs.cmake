# Settings of our own tests, examples and benchmarks. None of them reaches a consumer.
option(QMCF_WARNINGS_ARE_ERRORS "Fail on any compiler warning" OFF)
set(CMAKE_CXX_EXTENSIONS OFF)

add_library(qmcf_strict INTERFACE)
target_link_libraries(qmcf_strict INTERFACE qmcf::qmcf)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(qmcf_strict INTERFACE -Wall -Wextra -Wconversion $<$<BOOL:${QMCF_WARNINGS_ARE_ERRORS}>:-Werror>)
endif()

option(QMCF_PRECOMPILE "Parse the library once for all the programs" OFF)
if(QMCF_PRECOMPILE)
  set(CMAKE_PCH_PROLOGUE "")  # By default it marks the file as a system header, which hides the library's warnings.
  file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
  add_library(qmcf_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_link_libraries(qmcf_precompiled PRIVATE qmcf_strict)
  target_precompile_headers(qmcf_precompiled PRIVATE ${PROJECT_SOURCE_DIR}/include/qmcf/qmcf.hpp)
endif()

# The sources of a program are compiled as one unit, as they would otherwise each instantiate the same templates.
function(qmcf_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE qmcf_strict)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/examples)
  if(QMCF_PRECOMPILE)
    target_precompile_headers(${name} REUSE_FROM qmcf_precompiled)
  endif()
  if(ARGC GREATER 2)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()
