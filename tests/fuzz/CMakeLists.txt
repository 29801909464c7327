# The interleaving fuzzer's tests. Its programs go to <build>/fuzz/FOLDER.
#
#   library/    each type of lib/ (built into subjects/), and its mutants (mutants/)
#   cases/      everything that a subject may use, and each kind of finding
#   litmus/     litmus tests of weak memory, and the model's axioms to hold them to
#   classics/   textbook algorithms that lack one fence, and their corrected twins
#   pitfalls/   code that is easy to misjudge: races that are hard to see, and correct code that looks wrong
#   published/  Debian's Boost.Lockfree, Concurrency Kit and liburcu
#   outside/    a user's project
#
# test_shortcuts.c alone calls the runtime directly, to hold its fast paths to brute force.
if(NOT TARGET glv::fuzz)
  return()
endif()

# This one runs in an ordinary build, to show that a package from any compiler serves a user's clang.
if(GLV_INSTALL)
  glv_add_script_test(fuzz-outside test_outside.py LABELS release-only)
endif()

if(NOT GLV_BUILD_FUZZERS OR CMAKE_C_FLAGS MATCHES "-fsanitize=")
  return()
endif()

glv_add_test(fuzz-shortcuts SOURCES test_shortcuts.c LIBRARIES glv::fuzz LABELS fuzz)
target_include_directories(test-fuzz-shortcuts PRIVATE "${PROJECT_SOURCE_DIR}/recorder/fuzz")

add_custom_target(glv-fuzzers)
add_dependencies(glv-fuzzers test-fuzz-shortcuts)

function(add_test_fuzzer folder name)
  set(target fuzz-${folder}-${name})
  glv_add_fuzzer(${target} ${ARGN})
  glv_configure(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/fuzz/${folder}")
  add_dependencies(glv-fuzzers ${target})
endfunction()

include(Subjects.cmake)
foreach(subject IN LISTS subjects)
  add_test_fuzzer(subjects ${subject} "${subject_${subject}_source}")
  target_compile_definitions(fuzz-subjects-${subject} PRIVATE ${subject_${subject}_definitions})
endforeach()
foreach(mutant IN LISTS mutants)
  add_test_fuzzer(mutants ${mutant} "${subject_${mutant_${mutant}_subject}_source}")
  glv_mutate(fuzz-mutants-${mutant} ${mutant})
endforeach()

# The subjects again, for ./weaken, on a copy of the library whose memory orders can be changed at run time.
get_target_property(library_sources glv_fuzzed_library SOURCES)
add_library(weakened_library STATIC EXCLUDE_FROM_ALL ${library_sources})
foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS C_COMPILER_LAUNCHER EXPORT_COMPILE_COMMANDS)
  get_target_property(value glv_fuzzed_library ${property})
  set_property(TARGET weakened_library PROPERTY ${property} "${value}")
endforeach()
target_compile_options(weakened_library PRIVATE "--include=${CMAKE_CURRENT_SOURCE_DIR}/library/weakened.h")
add_custom_target(glv-weakened)
foreach(subject IN LISTS subjects)
  glv_add_fuzzer(weakened-${subject} "${subject_${subject}_source}")
  get_target_property(libraries weakened-${subject} LINK_LIBRARIES)
  set_target_properties(weakened-${subject} PROPERTIES LINK_LIBRARIES "weakened_library;${libraries}"
                        EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF OUTPUT_NAME ${subject}
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/fuzz/weakened")
  target_compile_definitions(weakened-${subject} PRIVATE ${subject_${subject}_definitions})
  add_dependencies(glv-weakened weakened-${subject})
endforeach()

# add_small(FOLDER NAME SOURCE [DEFINITION...]): a subject that is one file of that folder.
function(add_small folder name source)
  add_test_fuzzer(${folder} ${name} ${folder}/${source})
  target_compile_definitions(fuzz-${folder}-${name} PRIVATE ${ARGN})
  target_compile_options(fuzz-${folder}-${name} PRIVATE -Wno-unused-parameter -Wno-missing-field-initializers)
endfunction()

function(add_each folder)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/${folder}" ${folder}/*.c ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${ARGN})
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_small(${folder} ${name} ${source})
  endforeach()
endfunction()

enable_language(CXX)
include(CheckIncludeFile)
include(CheckIncludeFileCXX)
check_include_file(ck_ring.h GLV_HAS_CK_RING)
check_include_file(urcu/wfcqueue.h GLV_HAS_URCU_QUEUE)
check_include_file_cxx(boost/lockfree/policies.hpp GLV_HAS_BOOST_LOCKFREE)

add_each(cases cxx.cpp assembly.c)
add_small(cases lenient-counters counters.c "FLAGS=GLV_FUZZ_ALLOW_RACES+GLV_FUZZ_ALLOW_LEAKS")
add_small(cases bounded-everyday everyday.c BOUND=CAPACITY)
add_small(cases colliding-everyday everyday.c FLAGS=GLV_FUZZ_COLLIDING_KEYS)
add_small(cases spinning-channels channels.c FLAGS=GLV_FUZZ_SPINS_TO_WAIT)
foreach(standard 17 20)
  add_small(cases cxx${standard} cxx.cpp)
  set_target_properties(fuzz-cases-cxx${standard} PROPERTIES CXX_STANDARD ${standard})
endforeach()

add_each(litmus)

add_each(classics)
add_small(classics sequential-peterson peterson.c FLAGS=GLV_FUZZ_SEQUENTIAL)
add_small(classics sequential-cas weak-cas.c FLAGS=GLV_FUZZ_SEQUENTIAL)

add_each(pitfalls linked_library.c asm_load_store.c asm_locked.c)
add_small(pitfalls volatile_without_flag volatile_with_fences.c FLAGS=0)
add_small(pitfalls store_load_fence_fixed store_load_fence.c FIXED)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_small(cases assembly assembly.c)
  add_small(pitfalls asm_load_store asm_load_store.c)
  add_small(pitfalls asm_locked asm_locked.c)
endif()

if(GLV_HAS_URCU_QUEUE)
  add_small(pitfalls linked_library linked_library.c)
  target_link_libraries(fuzz-pitfalls-linked_library PRIVATE urcu-common)
  add_small(published urcu_queue urcu_queue.c)
endif()
if(GLV_HAS_CK_RING)
  add_small(published ck_ring ck_ring.c)
  add_small(published ck_ring_builtins ck_ring.c CK_USE_CC_BUILTINS=1)
endif()
if(GLV_HAS_BOOST_LOCKFREE)
  add_small(published boost_queue boost.cpp QUEUE)
  add_small(published boost_stack boost.cpp STACK)
  add_small(published boost_spsc_queue boost.cpp SPSC_QUEUE)
endif()

file(GLOB tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.py)
list(REMOVE_ITEM tests test_outside.py)
foreach(test IN LISTS tests)
  string(REGEX REPLACE "test_(.*)\\.py" "fuzz-\\1" name ${test})
  glv_add_script_test(${name} ${test} LABELS fuzz)
endforeach()
set_tests_properties(fuzz-cases fuzz-library fuzz-litmus fuzz-mutants PROPERTIES COST 100) # the longest start first
