option(QMCF_UNIT_TESTS_ONLY "Leave out the tests that run other programs" OFF)
if(CMAKE_CROSSCOMPILING)
  set(INSTALL_GTEST OFF)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()
include(GoogleTest)

# Tests run side by side, where threads that spin while they wait would starve each other.
set(test_environment OMP_WAIT_POLICY=passive)

# qmcf_unit_tests(NAME FOLDER...) makes one program of the tests in the folders.
function(qmcf_unit_tests name)
  list(TRANSFORM ARGN APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  qmcf_program(${name} ${sources})
  target_link_libraries(${name} PRIVATE GTest::gtest_main)
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE QMCF_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES ENVIRONMENT ${test_environment})
endfunction()

qmcf_unit_tests(fit_tests detail features ridge)
qmcf_unit_tests(point_tests points transforms kernels)

if(QMCF_UNIT_TESTS_ONLY)
  return()
endif()

# The same small program under each set of flags that users are likely to have.
function(qmcf_flags_test name)
  add_executable(flags_${name} flags/checks.cpp flags/main.cpp)
  target_link_libraries(flags_${name} PRIVATE qmcf_strict)
  target_compile_options(flags_${name} PRIVATE ${ARGN})
  add_test(NAME Flags.${name} COMMAND flags_${name})
endfunction()
qmcf_flags_test(fast_math_native -O3 -ffast-math -march=native)
qmcf_flags_test(unoptimised_serial -O0 -UNDEBUG)
target_compile_options(flags_unoptimised_serial PRIVATE -U_OPENMP)

foreach(way IN ITEMS package fetch include)
  add_test(NAME Consumer.${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check.sh ${way} ${PROJECT_BINARY_DIR})
  set_tests_properties(Consumer.${way} PROPERTIES ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};${test_environment}")
endforeach()
