option(QMCF_UNIT_TESTS_ONLY "Leave out the tests that need Python or replace malloc" OFF)
cmake_dependent_option(QMCF_FULL_TESTS "Add the tests that build whole programs" ON "QMCF_BUILD_BENCHMARKS" OFF)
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

# The settings of every GoogleTest program.
add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE qmcf_compiled qmcf_strict qmcf_lightly_optimised GTest::gtest)
target_include_directories(test_settings INTERFACE .)
target_compile_definitions(test_settings INTERFACE QMCF_TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")

# Its precompiled header also holds the templates that support.hpp instantiates.
add_library(test_support STATIC support.cpp)
target_link_libraries(test_support PUBLIC test_settings)
target_precompile_headers(test_support PRIVATE <qmcf/qmcf.hpp> <filesystem> <fstream> support.hpp)

# qmcf_test_program(FOLDER) makes FOLDER_tests. Its files are compiled in batches, which share Eigen's instantiations.
# Larger batches would lose, as the time of g++ grows faster than a unit does.
function(qmcf_test_program folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support GTest::gtest_main)
  target_precompile_headers(${folder}_tests REUSE_FROM test_support)
  set_target_properties(${folder}_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
endfunction()

# The tests of a folder have its name as their label.
add_custom_target(quick_tests)
function(qmcf_unit_tests folder)
  qmcf_test_program(${folder})
  add_dependencies(quick_tests ${folder}_tests)
  gtest_discover_tests(${folder}_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES ENVIRONMENT ${test_environment} LABELS ${folder})
endfunction()

foreach(folder IN ITEMS ensemble features tuning gp ridge online io core discrepancy analysis losses logistic resampling points integration detail kernels transforms)
  qmcf_unit_tests(${folder})
endforeach()
if(TARGET qmcf_tables)
  qmcf_unit_tests(examples)
  target_link_libraries(examples_tests PRIVATE qmcf_tables)
  target_link_libraries(io_tests PRIVATE qmcf_tables)
else()  # The program's stored models need only its headers.
  target_include_directories(io_tests PRIVATE ../examples/program)
endif()

if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  add_executable(flags_visited flags/visited.cpp)
  target_link_libraries(flags_visited PRIVATE qmcf_strict)
  target_compile_options(flags_visited PRIVATE -O0)
  add_dependencies(quick_tests flags_visited)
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
  qmcf_unit_tests(resources)
  foreach(plugin IN ITEMS first_plugin second_plugin)
    add_library(${plugin} SHARED resources/plugin.cpp)
    target_link_libraries(${plugin} PRIVATE qmcf_strict)
    target_compile_definitions(${plugin} PRIVATE QMCF_PLUGIN=${plugin})
    set_target_properties(${plugin} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
    target_link_libraries(resources_tests PRIVATE ${plugin})
  endforeach()
endif()

function(qmcf_script_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};${test_environment}" TIMEOUT 900)
endfunction()

find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(python ${Python3_EXECUTABLE} -B)
set(check ${python} ${CMAKE_CURRENT_SOURCE_DIR}/project/check.py)
qmcf_script_test(Project.layers ${check} layers)
qmcf_script_test(Project.macros ${python} ${CMAKE_CURRENT_SOURCE_DIR}/project/macros.py check)
qmcf_script_test(Project.surface ${check} surface)
qmcf_script_test(Project.pages ${check} pages)

# The C++ samples of the manual become three files. Those of the README and of the guide are programs.
set(samples ${python} ${CMAKE_CURRENT_SOURCE_DIR}/project/samples.py)
file(GLOB pages CONFIGURE_DEPENDS ../README.md ../docs/*.md)
foreach(name IN ITEMS readme guide others)
  add_custom_command(OUTPUT ${name}.cpp COMMAND ${samples} write ${name} ${name}.cpp DEPENDS ${pages} project/samples.py)
endforeach()
qmcf_program(readme readme.cpp)
add_dependencies(quick_tests readme)
qmcf_script_test(Manual.readme ${samples} run readme $<TARGET_FILE:readme>)

if(QMCF_FULL_TESTS)
  include(whole_programs.cmake)
endif()
