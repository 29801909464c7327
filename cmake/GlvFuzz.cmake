# glv_add_fuzzer(NAME SOURCE...): a libFuzzer program that interleaves the `glv_subject` which the sources define. See
# docs/fuzzing.md. This file is the same in the source tree and in the installed package.

# The subject is compiled as for ThreadSanitizer, but linked with glv::fuzz in place of its runtime. These flags come
# after the project's, and so win over them.
function(glv_instrument_for_fuzzing target)
  target_include_directories(${target} PRIVATE $<TARGET_PROPERTY:glv::fuzz,INTERFACE_INCLUDE_DIRECTORIES>)
  target_compile_options(${target} PRIVATE
    -fno-sanitize=all -fsanitize=thread -fno-sanitize-thread-func-entry-exit "SHELL:-mllvm -tsan-distinguish-volatile"
    -fsanitize-coverage=inline-8bit-counters,pc-table
    "SHELL:-include glv/fuzz_prelude.h" -Wno-pragmas -Wno-atomic-alignment
    # Keep every call, loop and assertion, and leave no variable with what an earlier run put on the stack.
    -O1 -g -gdwarf-4 -fno-lto -fno-builtin -fno-finite-loops -fno-optimize-sibling-calls -UNDEBUG -Wp,-U_FORTIFY_SOURCE
    -femulated-tls -fno-common -ftrivial-auto-var-init=pattern
    # Like code from two branches stays apart, so that each access keeps its line.
    "SHELL:-mllvm -simplifycfg-sink-common=false" "SHELL:-mllvm -enable-tail-merge=false")
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(${target} PRIVATE -mcx16)
  endif()
endfunction()

# libglv, instrumented, for subjects that are built on it. The linker takes only what a subject uses.
function(glv_add_fuzzed_library)
  set(folder "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/libglv")
  if(NOT EXISTS "${folder}")
    cmake_path(SET folder NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../lib")
  endif()
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.c")
  add_library(glv_fuzzed_library STATIC EXCLUDE_FROM_ALL ${sources})
  set_target_properties(glv_fuzzed_library PROPERTIES C_STANDARD 11 UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
  target_include_directories(glv_fuzzed_library PRIVATE "${folder}")
  target_compile_definitions(glv_fuzzed_library PRIVATE _GNU_SOURCE GLV_PROBED=1 GLV_RECLAIM_EVERY=1)
  target_compile_options(glv_fuzzed_library PRIVATE -w)
  glv_instrument_for_fuzzing(glv_fuzzed_library)
endfunction()

function(glv_require_fuzzing name)
  if(NOT TARGET glv::fuzz)
    message(FATAL_ERROR "glv_add_fuzzer(${name}): this glv has no fuzzer, which needs the checker, and 64-bit Linux "
                        "with glibc.")
  endif()
  if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang" OR CMAKE_C_COMPILER_VERSION VERSION_LESS 14)
    message(FATAL_ERROR "glv_add_fuzzer(${name}) needs clang 14 or later, but the C compiler is "
                        "${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}. Configure a new build folder with "
                        "-DCMAKE_C_COMPILER=clang. glv itself need not be rebuilt.")
  endif()
  execute_process(COMMAND "${CMAKE_C_COMPILER}" -print-runtime-dir OUTPUT_VARIABLE runtimes
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(GLOB libfuzzer "${runtimes}/libclang_rt.fuzzer*" "${runtimes}/../linux/libclang_rt.fuzzer*")
  if(NOT libfuzzer)
    message(FATAL_ERROR "glv_add_fuzzer(${name}) needs clang's libFuzzer (Debian: libclang-rt-dev), which is not in "
                        "${runtimes}.")
  endif()
endfunction()

function(glv_add_fuzzer name)
  if(NOT TARGET glv_fuzzed_library)
    glv_require_fuzzing(${name})
    glv_add_fuzzed_library()
  endif()
  foreach(source IN LISTS ARGN)
    if(source MATCHES "\\.(cc|cpp|cxx|C|s|S|asm)$")
      message(FATAL_ERROR "glv_add_fuzzer(${name}): ${source} is not supported, since only C can be interleaved.")
    endif()
  endforeach()

  add_executable(${name} ${ARGN})
  glv_instrument_for_fuzzing(${name})
  set(checker glv::check)
  if(DEFINED GLV_JANSSON_LIBRARY AND NOT (GLV_JANSSON_LIBRARY AND GLV_ZLIB_LIBRARY))
    set(checker glv::check_shared)
  endif()
  # Set as a property, so that the caller may use either form of target_link_libraries().
  set_property(TARGET ${name} PROPERTY LINK_LIBRARIES glv_fuzzed_library glv::fuzz ${checker})
  # Fixed addresses make runs repeat from one process to the next.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_link_options(${name} PRIVATE -fno-sanitize=all -fsanitize=fuzzer -no-pie)
  if(CMAKE_OBJDUMP)
    add_custom_command(TARGET ${name} PRE_LINK VERBATIM COMMAND "${CMAKE_COMMAND}" "-DOBJDUMP=${CMAKE_OBJDUMP}"
      "-DOBJECTS=$<TARGET_OBJECTS:${name}>" -P "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/GlvFuzzInspect.cmake")
  endif()
endfunction()
