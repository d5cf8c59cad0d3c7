# The tests that `tests/run.sh full` adds. They have the label `full`.
get_directory_property(quick TESTS)

# In this build the benchmarks and the papers' experiments run only at small sizes.
foreach(name IN ITEMS ablation calibration kernel_methods learners measure papers speed sweep tenfold)
  target_link_libraries(${name} PRIVATE qmcf_lightly_optimised)
endforeach()

# The programs that include the whole library parse it once.
target_precompile_headers(quick_start PRIVATE <qmcf/qmcf.hpp>)
foreach(name IN ITEMS adaptive custom_kernel drift ensemble forecast kriging streaming surrogate thompson uncertainty
                      calibration kernel_methods learners measure papers speed sweep tenfold)
  target_precompile_headers(${name} REUSE_FROM quick_start)
endforeach()

qmcf_test_program(mpi)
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

qmcf_script_test(Project.tables ${check} tables $<TARGET_FILE:search_tables>)
qmcf_script_test(CommandLine ${CMAKE_CURRENT_SOURCE_DIR}/examples/command_line.sh $<TARGET_FILE:table>)

add_library(other_samples OBJECT others.cpp)
target_link_libraries(other_samples PRIVATE qmcf::mpi qmcf_compiled)
qmcf_program(guide guide.cpp)
qmcf_script_test(Manual.guide ${samples} run guide $<TARGET_FILE:guide>)
qmcf_script_test(Manual.commands ${python} ${CMAKE_CURRENT_SOURCE_DIR}/project/commands.py)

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
qmcf_script_test(Consumer.packages ${CMAKE_CURRENT_SOURCE_DIR}/consumer/packages.sh)
qmcf_script_test(Consumer.program ${CMAKE_CURRENT_SOURCE_DIR}/consumer/program.sh ${PROJECT_BINARY_DIR} ${PROJECT_VERSION})

set(earlier ${CMAKE_CURRENT_SOURCE_DIR}/consumer/earlier_release.sh)
set(today $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES> $<TARGET_FILE:table>)
qmcf_script_test(Consumer.release_1_0 ${earlier} f3ef532 9 ${today})
qmcf_script_test(Consumer.release_1_1 ${earlier} ca0df2e 12 ${today} $<TARGET_FILE:qmcf_compiled>)
qmcf_script_test(Consumer.release_1_2 ${earlier} bc57329 12 ${today} $<TARGET_FILE:qmcf_compiled>)
set_tests_properties(Consumer.release_1_0 Consumer.release_1_1 Consumer.release_1_2 PROPERTIES SKIP_RETURN_CODE 77)

# The longest start first, so that no core waits for them at the end.
set_tests_properties(Consumer.include Consumer.release_1_0 Consumer.release_1_2 Manual.commands PROPERTIES COST 100)

get_directory_property(added TESTS)
list(REMOVE_ITEM added ${quick})
set_tests_properties(${added} PROPERTIES LABELS full)
