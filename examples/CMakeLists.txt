# Alone, a short example is quickest header-only, as it then compiles only what it calls. The tests have the whole
# library compiled anyway.
function(qmcf_example name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE qmcf_strict $<$<BOOL:${QMCF_BUILD_TESTS}>:qmcf_compiled> ${ARGN})
endfunction()

foreach(name IN ITEMS compare quick_start custom_kernel adaptive streaming uncertainty ensemble drift thompson surrogate forecast kriging
                      arm collocation asian_option)
  qmcf_example(${name})
endforeach()

if(TARGET table)
  qmcf_program(papers papers/main.cpp)
  target_link_libraries(papers PRIVATE qmcf_tables)
  target_include_directories(papers PRIVATE .)
endif()

qmcf_add_mpi_component()
if(TARGET qmcf::mpi)
  qmcf_example(ranks qmcf::mpi)
endif()
