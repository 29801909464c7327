# glv_add_fuzzer(NAME SOURCE...): a libFuzzer program that interleaves the `glv_subject` which the sources define. See
# docs/fuzzing.md. This file is the same in the source tree and in the installed package.

function(glv_find_instrumenter result)
  get_target_property(imported glv::instrument IMPORTED)
  if(imported)
    get_target_property(path glv::instrument LOCATION)
  else()
    get_target_property(folder glv::instrument BINARY_DIR)
    set(path "${folder}/glv-instrument")
  endif()
  set(${result} "${path}" PARENT_SCOPE)
endfunction()

# An object calls the hooks as its instrumenter knew them, so a new glv must compile it again.
function(glv_depend_on_instrumenter target instrumenter)
  get_target_property(sources ${target} SOURCES)
  set_property(SOURCE ${sources} APPEND PROPERTY OBJECT_DEPENDS "${instrumenter}")
endfunction()

# The subject is compiled as for ThreadSanitizer, so that its annotations are on and the optimiser invents no races, and
# glv-instrument then puts glv's own hooks into it. These flags come after the project's, and so win over them.
function(glv_instrument_for_fuzzing target)
  glv_find_instrumenter(instrumenter)
  foreach(language C CXX)
    get_property(launcher TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER)
    set_property(TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER "${instrumenter}" ${launcher})
  endforeach()
  add_dependencies(${target} glv::instrument)
  # At the end of the folder, since target_sources() may add more.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL glv_depend_on_instrumenter [[${target}]] [[${instrumenter}]])")

  target_include_directories(${target} PRIVATE $<TARGET_PROPERTY:glv::fuzz,INTERFACE_INCLUDE_DIRECTORIES>)
  target_compile_options(${target} PRIVATE
    -fno-sanitize=all -fsanitize=thread -fno-sanitize-thread-func-entry-exit -fno-sanitize-thread-atomics
    "SHELL:-mllvm -tsan-distinguish-volatile" -fsanitize-coverage=inline-8bit-counters,pc-table -Wno-atomic-alignment
    # Keep every call, loop and assertion, and leave no variable with what an earlier run put on the stack.
    -O1 -g -gdwarf-4 -fno-lto -fno-builtin -fno-finite-loops -fno-optimize-sibling-calls -fno-omit-frame-pointer
    -UNDEBUG -Wp,-U_FORTIFY_SOURCE -femulated-tls -fno-common -ftrivial-auto-var-init=pattern
    # Like code from two branches stays apart, so that each access keeps its line.
    "SHELL:-mllvm -simplifycfg-sink-common=false" "SHELL:-mllvm -enable-tail-merge=false")
  # With its assertions, libstdc++ has std::string in its headers, where it can be seen. Its own semaphore can sleep
  # through a release, which is no fault of the subject's.
  target_compile_definitions(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:CXX>:_GLIBCXX_ASSERTIONS;_GLIBCXX_USE_POSIX_SEMAPHORE>")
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

function(glv_require_clang name language)
  set(compiler "${CMAKE_${language}_COMPILER}")
  set(clang clang)
  if(language STREQUAL "CXX")
    set(clang clang++)
  endif()
  if(NOT CMAKE_${language}_COMPILER_LOADED)
    message(FATAL_ERROR "glv_add_fuzzer(${name}) has a source in a language that the project has not enabled. Add "
                        "${language} to project(), and configure with -DCMAKE_${language}_COMPILER=${clang}.")
  endif()
  if(NOT CMAKE_${language}_COMPILER_ID STREQUAL "Clang" OR CMAKE_${language}_COMPILER_VERSION VERSION_LESS 14)
    message(FATAL_ERROR "glv_add_fuzzer(${name}) needs clang 14 or later, but the ${language} compiler is "
                        "${CMAKE_${language}_COMPILER_ID} ${CMAKE_${language}_COMPILER_VERSION}. Configure a new build "
                        "folder with -DCMAKE_${language}_COMPILER=${clang}. glv itself need not be rebuilt.")
  endif()
  get_property(checked GLOBAL PROPERTY GLV_HAS_LIBFUZZER_${language})
  if(checked)
    return()
  endif()
  # Versions differ in the folder under lib/, and -print-runtime-dir may name one that does not exist.
  execute_process(COMMAND "${compiler}" -print-resource-dir OUTPUT_VARIABLE resources OUTPUT_STRIP_TRAILING_WHITESPACE)
  file(GLOB libfuzzer "${resources}/lib/*/libclang_rt.fuzzer*")
  if(NOT libfuzzer)
    message(FATAL_ERROR "glv_add_fuzzer(${name}) needs clang's libFuzzer (Debian: libclang-rt-dev, or "
                        "libclang-rt-VERSION-dev), which is not under ${resources}/lib.")
  endif()
  set_property(GLOBAL PROPERTY GLV_HAS_LIBFUZZER_${language} TRUE)
endfunction()

function(glv_add_fuzzer name)
  if(NOT TARGET glv::fuzz)
    message(FATAL_ERROR "glv_add_fuzzer(${name}): this glv has no fuzzer, which needs the checker, and 64-bit Linux "
                        "with glibc.")
  endif()
  foreach(source IN LISTS ARGN)
    if(source MATCHES "\\.(s|S|asm)$")
      message(FATAL_ERROR "glv_add_fuzzer(${name}): ${source} is not supported, since only C and C++ can be interleaved.")
    elseif(source MATCHES "\\.(cc|cpp|cxx|c\\+\\+|C)$")
      glv_require_clang(${name} CXX)
    elseif(source MATCHES "\\.c$")
      glv_require_clang(${name} C)
    endif()
  endforeach()
  if(NOT TARGET glv_fuzzed_library AND CMAKE_C_COMPILER_ID STREQUAL "Clang")
    glv_add_fuzzed_library()
  endif()

  add_executable(${name} ${ARGN})
  glv_instrument_for_fuzzing(${name})
  if(NOT DEFINED CMAKE_CXX_STANDARD AND NOT CMAKE_CXX_FLAGS MATCHES "-std=")
    set_target_properties(${name} PROPERTIES CXX_STANDARD 17)
  endif()
  set(checker glv::check)
  if(DEFINED GLV_JANSSON_LIBRARY AND NOT (GLV_JANSSON_LIBRARY AND GLV_ZLIB_LIBRARY))
    set(checker glv::check_shared)
  endif()
  # Set as a property, so that the caller may use either form of target_link_libraries().
  set_property(TARGET ${name} PROPERTY LINK_LIBRARIES $<TARGET_NAME_IF_EXISTS:glv_fuzzed_library> glv::fuzz ${checker}
               ${CMAKE_DL_LIBS})
  # Fixed addresses make runs repeat from one process to the next.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF)
  target_link_options(${name} PRIVATE -fno-sanitize=all -fsanitize=fuzzer -no-pie)
endfunction()
