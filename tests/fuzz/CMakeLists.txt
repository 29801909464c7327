# The interleaving fuzzer's tests. Its programs go to <build>/fuzz/{subjects,mutants,cases}.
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

add_custom_target(glv-fuzzers)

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

function(add_cases name source flags)
  add_test_fuzzer(cases ${name} cases/${source})
  target_compile_definitions(fuzz-cases-${name} PRIVATE FLAGS=${flags})
endfunction()

add_cases(locks locks.c 0)
add_cases(models models.c 0)
add_cases(counters counters.c 0)
add_cases(lenient-counters counters.c "GLV_FUZZ_ALLOW_RACES+GLV_FUZZ_ALLOW_LEAKS")
add_cases(channels channels.c 0)
add_cases(spinning-channels channels.c GLV_FUZZ_SPINS_TO_WAIT)

foreach(test library mutants cases reports)
  glv_add_script_test(fuzz-${test} test_${test}.py LABELS fuzz)
endforeach()
