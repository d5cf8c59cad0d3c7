qmcf_program(table main.cpp)
target_link_libraries(table PRIVATE qmcf_tables CLI11::CLI11)
target_compile_definitions(table PRIVATE QMCF_VERSION="${PROJECT_VERSION}")
set_target_properties(table PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)

if(QMCF_INSTALL)
  # Among the examples it may not have been built.
  set(need OPTIONAL)
  if(QMCF_BUILD_PROGRAM)
    set(need)
  endif()
  install(PROGRAMS $<TARGET_FILE:table> TYPE BIN RENAME qmcf${CMAKE_EXECUTABLE_SUFFIX} ${need})
endif()
