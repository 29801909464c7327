cmake_minimum_required(VERSION 3.21)
project(glv VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Global-local data types, and a linearizability and consistency checker")

option(GLV_BUILD_CHECKER "Build libglv-check and glv-check (needs Jansson and zlib)" ON)
option(GLV_BUILD_TESTS "Build the tests (needs cmocka)" ${PROJECT_IS_TOP_LEVEL})
option(GLV_BUILD_FUZZERS "Build the libFuzzer targets among the tests (needs clang)" OFF)
option(GLV_BUILD_BENCHMARKS "Build the benchmarks among the tests" OFF)
option(GLV_WERROR "Treat warnings as errors" OFF)
set(GLV_CORPUS "${PROJECT_SOURCE_DIR}/../shared/corpus" CACHE PATH "Histories with known verdicts, for the tests")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)
find_package(Threads REQUIRED)

add_subdirectory(lib)
if(GLV_BUILD_CHECKER)
  add_subdirectory(checker)
endif()
add_subdirectory(recorder)
if(GLV_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
