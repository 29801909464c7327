# Each mutant on real threads, to compare with its fuzzer. `run` makes a clang build that has both.
if(NOT TARGET glv::fuzz OR NOT GLV_BUILD_FUZZERS)
  return()
endif()

include(../../fuzz/Subjects.cmake)
add_custom_target(glv-stress)

# The library as the fuzzers have it, but not instrumented.
get_target_property(library_sources glv SOURCES)
add_library(stress_library STATIC EXCLUDE_FROM_ALL stress.c ${library_sources})
glv_configure(stress_library)
target_include_directories(stress_library PRIVATE "${PROJECT_SOURCE_DIR}/lib" "${PROJECT_SOURCE_DIR}/recorder/fuzz")
target_compile_definitions(stress_library PRIVATE GLV_PROBED=1 GLV_RECLAIM_EVERY=1)
target_link_libraries(stress_library PUBLIC glv::fuzz glv::check Threads::Threads)

function(add_stress name subject)
  add_executable(stress-${name} EXCLUDE_FROM_ALL "${subject_${subject}_source}")
  glv_configure(stress-${name})
  target_compile_options(stress-${name} PRIVATE -UNDEBUG)
  target_link_libraries(stress-${name} PRIVATE stress_library)
  set_target_properties(stress-${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/fuzz/stress")
  add_dependencies(glv-stress stress-${name})
endfunction()

foreach(mutant IN LISTS mutants)
  add_stress(${mutant} ${mutant_${mutant}_subject})
  glv_mutate(stress-${mutant} ${mutant})
endforeach()

# The real types, to show that what stress finds in a mutant is the mutant's.
foreach(subject IN LISTS subjects)
  add_stress(${subject} ${subject})
  target_compile_definitions(stress-${subject} PRIVATE ${subject_${subject}_definitions})
endforeach()
