option(QMCF_UNIT_TESTS_ONLY "Leave out the tests that run other programs" OFF)
option(QMCF_BUILD_GOOGLETEST "Build GoogleTest from its sources, for another standard library" OFF)
if(CMAKE_CROSSCOMPILING OR QMCF_BUILD_GOOGLETEST)
  set(INSTALL_GTEST OFF)
  add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
else()
  find_package(GTest REQUIRED)
endif()
include(GoogleTest)

# Tests run side by side, where threads that spin while they wait would starve each other.
set(test_environment OMP_WAIT_POLICY=passive)

# qmcf_test_program(NAME FOLDER...) makes one program of the tests in the folders.
function(qmcf_test_program name)
  list(TRANSFORM ARGN APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  qmcf_program(${name} ${sources})
  target_link_libraries(${name} PRIVATE GTest::gtest_main)
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE QMCF_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()

function(qmcf_unit_tests name)
  qmcf_test_program(${name} ${ARGN})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES ENVIRONMENT ${test_environment})
endfunction()

qmcf_unit_tests(unit_tests core points transforms kernels detail features discrepancy ridge analysis logistic tuning ensemble io examples)
target_link_libraries(unit_tests PRIVATE qmcf_tables)
# The library's bodies are optimised apart, and the tests' own code takes far longer to compile than to run.
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_precompile_headers(unit_tests PRIVATE <Eigen/Cholesky> <Eigen/SparseCore> <filesystem> <gtest/gtest.h>)

if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  add_executable(flags_visited flags/visited.cpp)
  target_link_libraries(flags_visited PRIVATE qmcf_strict)
  target_compile_options(flags_visited PRIVATE -O0)
  add_test(NAME Flags.visited COMMAND flags_visited)
endif()

# What Windows' object format and linker could refuse: a large unoptimised file, and a program with files of both modes.
if(WIN32)
  add_executable(flags_visited_windows flags/visited.cpp)
  target_link_libraries(flags_visited_windows PRIVATE qmcf_strict)
  target_compile_options(flags_visited_windows PRIVATE -O0 "SHELL:-include winsock2.h" "SHELL:-include windows.h")
  add_test(NAME Flags.after_windows_h COMMAND flags_visited_windows)
  qmcf_program(flags_mixed flags/checks.cpp flags/main.cpp)
  set_source_files_properties(flags/main.cpp PROPERTIES COMPILE_OPTIONS -UQMCF_SEPARATE_COMPILATION)
  add_test(NAME Flags.mixed COMMAND flags_mixed)
endif()

if(QMCF_UNIT_TESTS_ONLY)
  return()
endif()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  qmcf_unit_tests(resource_tests resources)
  foreach(plugin IN ITEMS first_plugin second_plugin)
    add_library(${plugin} SHARED resources/plugin.cpp)
    target_link_libraries(${plugin} PRIVATE qmcf_strict)
    target_compile_definitions(${plugin} PRIVATE QMCF_PLUGIN=${plugin})
    set_target_properties(${plugin} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
    target_link_libraries(resource_tests PRIVATE ${plugin})
  endforeach()
endif()

function(qmcf_script_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};${test_environment}" TIMEOUT 900)
endfunction()

qmcf_test_program(mpi_tests mpi)
target_link_libraries(mpi_tests PRIVATE qmcf::mpi)
foreach(ranks IN ITEMS 1 2 4)
  qmcf_script_test(Mpi.${ranks} bash -c "source '${PROJECT_SOURCE_DIR}/cmake/setup.sh' && run_ranks ${ranks} '$<TARGET_FILE:mpi_tests>'")
endforeach()
set(launch "source '${PROJECT_SOURCE_DIR}/cmake/setup.sh' && run_ranks")
qmcf_script_test(Mpi.threads bash -c "export OMP_NUM_THREADS=2 && ${launch} 2 '$<TARGET_FILE:mpi_tests>'")

# The same tests as the second rank, header-only and with fused multiply-adds everywhere.
add_executable(mpi_tests_native mpi/mpi_test.cpp)
target_link_libraries(mpi_tests_native PRIVATE qmcf_strict qmcf::mpi GTest::gtest)
target_include_directories(mpi_tests_native PRIVATE .)
target_compile_options(mpi_tests_native PRIVATE -march=native)
qmcf_script_test(Mpi.unlike_flags bash -c "${launch} 1 '$<TARGET_FILE:mpi_tests>' : -n 1 '$<TARGET_FILE:mpi_tests_native>'")

find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(check ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/project/check.py)
qmcf_script_test(Project.layers ${check} layers)
qmcf_script_test(Project.macros ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/project/macros.py check)
qmcf_script_test(Project.surface ${check} surface)
qmcf_script_test(Project.tables ${check} tables $<TARGET_FILE:search_tables>)
qmcf_script_test(Project.docs ${check} docs)
qmcf_script_test(CommandLine ${CMAKE_CURRENT_SOURCE_DIR}/examples/command_line.sh $<TARGET_FILE:table>)

# The C++ samples of the docs are compiled, and those of the guide are run.
file(GLOB pages CONFIGURE_DEPENDS ../README.md ../docs/*.md)
add_custom_command(OUTPUT samples.cpp guide.cpp COMMAND ${check} samples samples.cpp guide.cpp
                   DEPENDS ${pages} project/check.py)
add_library(samples OBJECT samples.cpp)
target_link_libraries(samples PRIVATE qmcf::mpi qmcf_compiled)
qmcf_program(guide guide.cpp)
qmcf_script_test(Project.guide ${check} guide $<TARGET_FILE:guide>)

# The same small program under each set of flags that users are likely to have.
function(qmcf_flags_test name)
  add_executable(flags_${name} flags/checks.cpp flags/main.cpp)
  target_link_libraries(flags_${name} PRIVATE qmcf_strict)
  target_compile_options(flags_${name} PRIVATE ${ARGN})
  add_test(NAME Flags.${name} COMMAND flags_${name})
endfunction()
qmcf_flags_test(fast_math_native -O3 -ffast-math -march=native)
qmcf_flags_test(unoptimised_serial -O0 -UNDEBUG -DEIGEN_DONT_VECTORIZE -DEIGEN_MAX_ALIGN_BYTES=0
                -DEIGEN_INITIALIZE_MATRICES_BY_NAN)
target_compile_options(flags_unoptimised_serial PRIVATE -U_OPENMP -include ${CMAKE_CURRENT_SOURCE_DIR}/flags/hostile_macros.hpp)
set_target_properties(flags_unoptimised_serial PROPERTIES CXX_EXTENSIONS ON)  # Only then does <complex.h> define I.

foreach(way IN ITEMS package fetch include)
  qmcf_script_test(Consumer.${way} ${CMAKE_CURRENT_SOURCE_DIR}/consumer/check.sh ${way} ${PROJECT_BINARY_DIR})
endforeach()
qmcf_script_test(Consumer.program ${CMAKE_CURRENT_SOURCE_DIR}/consumer/program.sh ${PROJECT_BINARY_DIR} ${PROJECT_VERSION})

set(earlier ${CMAKE_CURRENT_SOURCE_DIR}/consumer/earlier_release.sh)
set(today $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES> $<TARGET_FILE:table>)
qmcf_script_test(Consumer.release_1_0 ${earlier} f3ef532 9 ${today})
qmcf_script_test(Consumer.release_1_1 ${earlier} ca0df2e 12 ${today} $<TARGET_FILE:qmcf_compiled>)
set_tests_properties(Consumer.release_1_0 Consumer.release_1_1 PROPERTIES SKIP_RETURN_CODE 77)

# The longest start first, so that no core waits for them at the end.
set_tests_properties(Consumer.include Consumer.release_1_0 Project.docs PROPERTIES COST 100)
