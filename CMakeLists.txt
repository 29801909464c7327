cmake_minimum_required(VERSION 3.21)
project(glv VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Global-local data types, and a linearizability and consistency checker")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Options.cmake)
include(cmake/Targets.cmake)

add_subdirectory(lib)
if(GLV_BUILD_CHECKER)
  add_subdirectory(checker)
endif()
add_subdirectory(recorder)

include(cmake/Publish.cmake)
if(GLV_INSTALL)
  include(cmake/Package.cmake)
endif()

if(GLV_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
