# libglv-fuzz, which glv_add_fuzzer() links into each fuzzer. Any compiler builds it; only subjects need clang.
#
#   instrument/  glv-instrument, the compiler launcher that puts calls of the hooks into a subject
#   hooks/       what the subject's code calls: at each access, and in place of parts of the C and C++ libraries
#   machine/     the fibers, their scheduler, the heap, weak memory and the race detector
#   driver/      libFuzzer's entry points: makes plans, runs and judges them, shrinks and reports findings
#
# To follow one run, start at execute() in driver/run.c. To follow one access, start at hooks/access.c, or if atomic
# at hooks/atomic.c; both go through machine/memory.c to heap.c (bounds), race.c (races) and stores.c (stale reads).
include(CheckSymbolExists)
include("${PROJECT_SOURCE_DIR}/cmake/GlvFuzz.cmake")

if(GLV_INSTALL)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/glv)
  install(FILES "${PROJECT_SOURCE_DIR}/cmake/GlvFuzz.cmake" DESTINATION ${package_dir})
endif()

check_symbol_exists(__GLIBC__ stdlib.h GLV_HAS_GLIBC)
if(NOT (GLV_BUILD_CHECKER AND GLV_HAS_GLIBC AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SIZEOF_VOID_P EQUAL 8))
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS instrument/*.c)
add_executable(glv-instrument ${sources})
add_executable(glv::instrument ALIAS glv-instrument)
glv_configure_strict(glv-instrument)
target_include_directories(glv-instrument PRIVATE .)
# A launcher's path must be known now. The generator expression keeps a configuration's name out of it.
set_target_properties(glv-instrument PROPERTIES EXPORT_NAME instrument
                      RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}$<0:>")

file(GLOB hooks CONFIGURE_DEPENDS hooks/*.c)
file(GLOB sources CONFIGURE_DEPENDS machine/*.c driver/*.c)
add_library(glv_fuzz STATIC ${sources} ${hooks})
add_library(glv::fuzz ALIAS glv_fuzz)
glv_configure_strict(glv_fuzz)
set_target_properties(glv_fuzz PROPERTIES OUTPUT_NAME glv-fuzz EXPORT_NAME fuzz INTERPROCEDURAL_OPTIMIZATION OFF
                      POSITION_INDEPENDENT_CODE OFF)
target_include_directories(glv_fuzz PRIVATE . PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/recorder/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/checker/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
# It stands in for a sanitizer, so it can have none; and clang must be able to link it, whoever compiled it.
target_compile_options(glv_fuzz PRIVATE -fno-sanitize=all -fno-lto)
# Fuzzers are linked at a fixed address, so the hooks can reach the machine's state directly.
target_compile_options(glv_fuzz PRIVATE -fno-pie -fno-pic)
# Only programs get the flag, since a shared library may name this target for its headers.
target_link_options(glv_fuzz INTERFACE $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
# A subject's exceptions pass through pthread_once().
set_source_files_properties(hooks/thread.c PROPERTIES COMPILE_FLAGS -fexceptions)
# Only the subject calls the hooks, through the C library's prototypes or the compiler's.
set_source_files_properties(${hooks} PROPERTIES COMPILE_OPTIONS -Wno-missing-prototypes)

if(GLV_INSTALL)
  install(TARGETS glv_fuzz EXPORT glv INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(TARGETS glv-instrument EXPORT glv RUNTIME DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/glv)
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/lib/" DESTINATION ${package_dir}/libglv FILES_MATCHING PATTERN *.[ch]
          PATTERN include EXCLUDE)
else()
  set_target_properties(glv_fuzz glv-instrument PROPERTIES EXCLUDE_FROM_ALL ON) # a fuzzer brings them in
endif()
