foreach(name IN ITEMS compare quick_start custom_kernel adaptive streaming uncertainty ensemble drift thompson)
  qmcf_program(${name} ${name}.cpp)
endforeach()

find_package(CLI11 REQUIRED)
qmcf_program(papers papers/main.cpp)
target_link_libraries(papers PRIVATE qmcf_tables CLI11::CLI11)

qmcf_add_mpi_component()
if(TARGET qmcf::mpi)
  qmcf_program(ranks ranks.cpp)
  target_link_libraries(ranks PRIVATE qmcf::mpi)
endif()
