# The subjects of lib/ and their mutants, for the tests and the benchmark.
#
# Sets `subjects`, and for each subject_NAME_source and subject_NAME_definitions. Sets `mutants`, and for each
# mutant_NAME_subject and mutant_NAME_source, a file that the build makes.
set(subjects "")
macro(glv_subject name source)
  list(APPEND subjects ${name})
  set(subject_${name}_source "${CMAKE_CURRENT_LIST_DIR}/library/${source}")
  set(subject_${name}_definitions ${ARGN})
endmacro()

glv_subject(counter counter.c PROBED=1)
glv_subject(hybrid-counter counter.c PROBED=0)
glv_subject(target-counter target.c BLOCKING=0)
glv_subject(target-barrier target.c BLOCKING=1)
glv_subject(monoid-sum monoid.c MONOID=glv_monoid_sum)
glv_subject(monoid-max monoid.c MONOID=glv_monoid_max)
glv_subject(mergeable mergeable.c)
glv_subject(bag bag.c)
glv_subject(queue-ll queue.c VARIANT=GLV_QUEUE_LL MERGEABLE=0 PROBED=0)
glv_subject(queue-llf queue.c VARIANT=GLV_QUEUE_LLF MERGEABLE=0 PROBED=0)
glv_subject(queue-ml queue.c VARIANT=GLV_QUEUE_ML MERGEABLE=1 PROBED=0)
glv_subject(queue-mlf queue.c VARIANT=GLV_QUEUE_MLF MERGEABLE=1 PROBED=0)
glv_subject(queue-merge-first queue.c VARIANT=GLV_QUEUE_MLF MERGEABLE=1 PROBED=1)
glv_subject(queue-weak-dequeue queue.c VARIANT=GLV_QUEUE_WEAK_DEQUEUE MERGEABLE=1 PROBED=0)

set(script "${CMAKE_CURRENT_LIST_DIR}/mutants.py")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
execute_process(COMMAND "${Python3_EXECUTABLE}" "${script}" OUTPUT_VARIABLE rows COMMAND_ERROR_IS_FATAL ANY)
set(mutants "")
foreach(row IN LISTS rows)
  string(REPLACE "," ";" row "${row}")
  list(POP_FRONT row name subject file)
  cmake_path(GET file FILENAME file_name)
  list(APPEND mutants ${name})
  set(mutant_${name}_subject ${subject})
  set(mutant_${name}_source "${CMAKE_CURRENT_BINARY_DIR}/patched/${name}/${file_name}")
  add_custom_command(OUTPUT "${mutant_${name}_source}" DEPENDS "${script}" "${PROJECT_SOURCE_DIR}/lib/${file}" VERBATIM
                     COMMAND Python3::Interpreter "${script}" ${name} "${mutant_${name}_source}")
endforeach()

# Completes a program that was made from a mutant's subject. The patched file's symbols come first, so the linker leaves
# the real file in its archive.
function(glv_mutate target mutant)
  target_sources(${target} PRIVATE "${mutant_${mutant}_source}")
  set_source_files_properties("${mutant_${mutant}_source}" PROPERTIES COMPILE_OPTIONS -w)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/lib")
  target_compile_definitions(${target} PRIVATE ${subject_${mutant_${mutant}_subject}_definitions} GLV_PROBED=1)
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
endfunction()
