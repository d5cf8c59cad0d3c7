# The program qmcf. Only this folder needs fast_float and CLI11, so a build of the examples alone may go without it.
set(need QUIET)
if(QMCF_BUILD_PROGRAM OR QMCF_BUILD_TESTS OR QMCF_BUILD_BENCHMARKS)
  set(need REQUIRED)
endif()
find_package(FastFloat ${need})
if(NOT FastFloat_FOUND)
  return()
endif()

# The table reader and the commands, which the tests, the benchmarks and the papers' experiments use too.
add_library(qmcf_tables STATIC EXCLUDE_FROM_ALL table/read_table.cpp cli/baseline.cpp cli/dataset.cpp cli/fit.cpp cli/predict.cpp
            cli/show.cpp)
# Not through qmcf::compiled, which as an imported target would hide the warnings of our headers.
target_link_libraries(qmcf_tables PUBLIC qmcf_compiled qmcf_strict FastFloat::fast_float)
target_include_directories(qmcf_tables PUBLIC .)
set_target_properties(qmcf_tables PROPERTIES UNITY_BUILD ON)  # Its files share most of their code, which is in headers.

# Without iconv, the reader takes only UTF-8, UTF-16 and Windows-1252.
find_package(Iconv QUIET)
if(Iconv_FOUND)
  target_link_libraries(qmcf_tables PUBLIC Iconv::Iconv)
  target_compile_definitions(qmcf_tables PUBLIC QMCF_HAS_ICONV)
endif()

if(QMCF_BUILD_PROGRAM OR QMCF_BUILD_EXAMPLES OR QMCF_BUILD_BENCHMARKS)
  find_package(CLI11 ${need})
endif()
if(NOT CLI11_FOUND)
  return()
endif()
add_library(qmcf_command_line INTERFACE)
target_link_libraries(qmcf_command_line INTERFACE qmcf_tables CLI11::CLI11)

qmcf_program(table main.cpp)
target_link_libraries(table PRIVATE qmcf_command_line)
target_compile_definitions(table PRIVATE QMCF_VERSION="${PROJECT_VERSION}")
set_target_properties(table PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)

if(QMCF_INSTALL)
  # Among the examples it may not have been built.
  if(NOT QMCF_BUILD_PROGRAM)
    set(optional OPTIONAL)
  endif()
  install(PROGRAMS $<TARGET_FILE:table> TYPE BIN RENAME qmcf${CMAKE_EXECUTABLE_SUFFIX} ${optional})
endif()
