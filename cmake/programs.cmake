# Settings of our own tests, examples and benchmarks. None of them reaches a consumer.
option(QMCF_WARNINGS_ARE_ERRORS "Fail on any compiler warning" OFF)
set(CMAKE_CXX_EXTENSIONS OFF)

add_library(qmcf_strict INTERFACE)
target_link_libraries(qmcf_strict INTERFACE qmcf::qmcf)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(qmcf_strict INTERFACE -Wall -Wextra -Wconversion $<$<BOOL:${QMCF_WARNINGS_ARE_ERRORS}>:-Werror>)
endif()
target_link_libraries(qmcf_compiled PRIVATE qmcf_strict)
target_precompile_headers(qmcf_compiled PRIVATE <qmcf/core/input.hpp>)

function(qmcf_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE qmcf_compiled qmcf_strict)
endfunction()

# For code that takes far longer to compile than to run, as the library's bodies are optimised apart.
add_library(qmcf_lightly_optimised INTERFACE)
target_compile_options(qmcf_lightly_optimised INTERFACE $<$<CONFIG:Release>:-Og>)
# The linker keeps the first copy of an inline function, which must be the optimised one.
target_link_options(qmcf_lightly_optimised INTERFACE $<FILTER:$<TARGET_OBJECTS:qmcf_compiled>,EXCLUDE,cmake_pch>)
