# Defines qmcf::compiled from the sources under `include_dir`. It is built in the project that uses it, and so with that
# project's compiler and flags, and only if something links it.
function(qmcf_add_compiled include_dir)
  if(TARGET qmcf::compiled OR NOT CMAKE_CXX_COMPILER_LOADED)
    return()
  endif()

  # The same bodies as <qmcf/src.hpp>, in a unit for each layer. The ensemble has two, so that none takes 1.5 GB.
  file(STRINGS ${include_dir}/qmcf/src.hpp bodies REGEX "^#include <qmcf/")
  set(units)
  foreach(body IN LISTS bodies)
    string(REGEX MATCH "<qmcf/(ensemble/detail|[a-z]+)/" unit ${body})
    string(REPLACE "/" "_" unit ${CMAKE_MATCH_1})
    list(APPEND units ${unit})
    string(APPEND qmcf_unit_${unit} "${body}\n")
  endforeach()
  list(REMOVE_DUPLICATES units)
  set(sources)
  foreach(unit IN LISTS units)
    set(source ${CMAKE_CURRENT_BINARY_DIR}/qmcf_compiled/${unit}.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "@qmcf_unit_${unit}@")  # By name, as CMake 3.18 refuses a "<" here.
    list(APPEND sources ${source})
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${include_dir}/qmcf/src.hpp)

  add_library(qmcf_compiled STATIC EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(qmcf_compiled PUBLIC qmcf::qmcf)
  target_compile_definitions(qmcf_compiled PUBLIC QMCF_SEPARATE_COMPILATION)
  # Without interposition, position-independent code is inlined as freely as any other.
  set_target_properties(qmcf_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD OFF)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
    set(unoptimised "$<NOT:$<OR:$<CONFIG:Release>,$<CONFIG:RelWithDebInfo>,$<CONFIG:MinSizeRel>>>")
    target_compile_options(qmcf_compiled PRIVATE $<${unoptimised}:-O2> $<$<PLATFORM_ID:Linux>:-fno-semantic-interposition>)
    target_compile_definitions(qmcf_compiled PRIVATE $<${unoptimised}:NDEBUG>)
  endif()

  # Imported, so that a library which links it can be exported with this name among its dependencies.
  add_library(qmcf::compiled INTERFACE IMPORTED GLOBAL)
  target_link_libraries(qmcf::compiled INTERFACE qmcf_compiled)
endfunction()
