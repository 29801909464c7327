# libglv-fuzz, which glv_add_fuzzer() links into each fuzzer. Any compiler builds it; only subjects need clang.
#
#   hooks/    what the subject's code calls, in place of ThreadSanitizer and the C library
#   machine/  the fibers, their scheduler, the heap and the race detector
#   driver/   libFuzzer's entry points: makes plans, runs and judges them, shrinks and reports findings
include(CheckSymbolExists)
include("${PROJECT_SOURCE_DIR}/cmake/GlvFuzz.cmake")

if(GLV_INSTALL)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/glv)
  install(FILES "${PROJECT_SOURCE_DIR}/cmake/GlvFuzz.cmake" "${PROJECT_SOURCE_DIR}/cmake/GlvFuzzInspect.cmake"
          DESTINATION ${package_dir})
endif()

check_symbol_exists(__GLIBC__ stdlib.h GLV_HAS_GLIBC)
if(NOT (GLV_BUILD_CHECKER AND GLV_HAS_GLIBC AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SIZEOF_VOID_P EQUAL 8))
  return()
endif()

file(GLOB hooks CONFIGURE_DEPENDS hooks/*.c)
file(GLOB sources CONFIGURE_DEPENDS machine/*.c driver/*.c)
add_library(glv_fuzz STATIC ${sources} ${hooks})
add_library(glv::fuzz ALIAS glv_fuzz)
glv_configure_strict(glv_fuzz)
set_target_properties(glv_fuzz PROPERTIES OUTPUT_NAME glv-fuzz EXPORT_NAME fuzz INTERPROCEDURAL_OPTIMIZATION OFF)
target_include_directories(glv_fuzz PRIVATE . PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/recorder/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/checker/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
# It stands in for a sanitizer, so it can have none; and clang must be able to link it, whoever compiled it.
target_compile_options(glv_fuzz PRIVATE -fno-sanitize=all -fno-lto)
# Only the subject calls the hooks, through the C library's prototypes or the compiler's.
set_source_files_properties(${hooks} PROPERTIES COMPILE_OPTIONS -Wno-missing-prototypes)

if(GLV_INSTALL)
  install(TARGETS glv_fuzz EXPORT glv INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/lib/" DESTINATION ${package_dir}/libglv FILES_MATCHING PATTERN *.[ch]
          PATTERN include EXCLUDE)
endif()
