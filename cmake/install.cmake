include(CMakePackageConfigHelpers)

set(qmcf_package_dir ${CMAKE_INSTALL_DATADIR}/cmake/qmcf)
install(TARGETS qmcf EXPORT qmcfTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/qmcf TYPE INCLUDE)
install(EXPORT qmcfTargets NAMESPACE qmcf:: DESTINATION ${qmcf_package_dir})
write_basic_package_version_file(qmcfConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/qmcfConfig.cmake cmake/qmcfCompiled.cmake cmake/qmcfDependencies.cmake
              ${PROJECT_BINARY_DIR}/qmcfConfigVersion.cmake
        DESTINATION ${qmcf_package_dir})

# Its include folder is given from the file's own, so that the package can be moved.
file(RELATIVE_PATH qmcf_to_include ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(qmcf_pc_include "\${pcfiledir}/${qmcf_to_include}")
if(IS_ABSOLUTE ${CMAKE_INSTALL_INCLUDEDIR})
  set(qmcf_pc_include ${CMAKE_INSTALL_INCLUDEDIR})
endif()
configure_file(cmake/qmcf.pc.in qmcf.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/qmcf.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

# The usual folder is named after the project at the top.
set(qmcf_doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/qmcf)
if(PROJECT_IS_TOP_LEVEL)
  set(qmcf_doc_dir ${CMAKE_INSTALL_DOCDIR})
endif()
install(FILES LICENSE DESTINATION ${qmcf_doc_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME qmcf-${PROJECT_VERSION})
  set(CPACK_SOURCE_GENERATOR TGZ)
  string(REGEX REPLACE "[^A-Za-z0-9/]" "." source_pattern "${PROJECT_SOURCE_DIR}")
  string(REGEX REPLACE "[^A-Za-z0-9/]" "." binary_pattern "${PROJECT_BINARY_DIR}")
  set(CPACK_SOURCE_IGNORE_FILES "^${source_pattern}/(build|[.]git|CMakeUserPresets[.]json)(/|$)" "^${binary_pattern}/" /__pycache__/)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_PACKAGE_CONTACT "The qmcf authors")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libboost-dev (>= 1.71)")
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ${QMCF_BUILD_PROGRAM})
  include(CPack)
endif()
