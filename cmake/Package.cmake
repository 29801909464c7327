# The headers, the CMake package and CPack's archives. Publish.cmake installs the libraries and programs.
include(CMakePackageConfigHelpers)

install(DIRECTORY lib/include/ recorder/include/ TYPE INCLUDE)
if(GLV_BUILD_CHECKER)
  install(DIRECTORY checker/include/ TYPE INCLUDE)
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN man EXCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/glv)
configure_file(cmake/glvConfig.cmake.in package/glvConfig.cmake @ONLY)
write_basic_package_version_file(package/glvConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT glv NAMESPACE glv:: FILE glvTargets.cmake DESTINATION ${package_dir})
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION ${package_dir})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}")
set(CPACK_PACKAGE_CONTACT "The glv maintainers" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
                                                WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The programs, the static and shared libraries, and their headers.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "clang, libclang-rt-dev")
if(GLV_BUILD_CHECKER)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libjansson-dev, zlib1g-dev")
endif()

# These patterns see absolute paths. Anchored, they hold even if the checkout itself lies under a folder called build.
string(REGEX REPLACE "[][.*+?^$()|\\]" "\\\\\\0" source_pattern "${PROJECT_SOURCE_DIR}")
string(REGEX REPLACE "[][.*+?^$()|\\]" "\\\\\\0" binary_pattern "${PROJECT_BINARY_DIR}")
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME glv-${PROJECT_VERSION})
set(CPACK_SOURCE_IGNORE_FILES "^${binary_pattern}(/|$)" "/__pycache__(/|$)"
    "^${source_pattern}/(\\.git|\\.cache|\\.mypy_cache|build[^/]*|CMakeUserPresets\\.json|compile_commands\\.json)(/|$)")
include(CPack)
