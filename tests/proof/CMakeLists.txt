if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(proof-property SOURCES property_test.c LIBRARIES test_support)
glv_add_script_test(proof-command command_test.py)
glv_add_script_test(proof-coverage coverage_test.py)
glv_sample_under_sanitizers(0.25 proof-property)

# Adds to `planted` a copy of a file of the search with changes, each an old text and a new one. It is linked in
# place of the library's.
function(plant_bug file)
  set(source ${PROJECT_SOURCE_DIR}/checker/search/${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} wrong)
  set(changes ${ARGN})
  while(changes)
    list(POP_FRONT changes old new)
    string(FIND "${wrong}" "${old}" found)
    if(found EQUAL -1)
      message(FATAL_ERROR "${file} no longer has '${old}'; change the planted bug to match")
    endif()
    string(REPLACE "${old}" "${new}" wrong "${wrong}")
  endwhile()
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/${file}.in "${wrong}")
  configure_file(${CMAKE_CURRENT_BINARY_DIR}/${file}.in ${file} COPYONLY)
  set(planted ${planted} ${CMAKE_CURRENT_BINARY_DIR}/${file} PARENT_SCOPE)
endfunction()

plant_bug(refute/stale_reads.c "> tally->pending" "> 0")
plant_bug(monitor/register/monitor.c "returns_before(&monitor->events[event], &monitor->events[last_start])"
          "monitor->events[event].rtime <= monitor->events[last_start].stime"
          "event->rtime < part.last_start" "event->rtime <= part.last_start")
plant_bug(monitor/text.c "piece_of(object, object->init, NONE)" "piece_of(object, ATOM_NULL, NONE)")
glv_add_test(proof-planted SOURCES planted_test.c ${planted} LIBRARIES test_support)

# Only the proof's reader and checker are instrumented; the rest comes from the library.
if(GLV_BUILD_FUZZERS)
  pkg_check_modules(GLV_JANSSON REQUIRED IMPORTED_TARGET jansson)
  file(GLOB checker CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/checker/verify/proof/*.c)
  add_executable(fuzz-proof fuzz_proof.c ${checker} ${PROJECT_SOURCE_DIR}/checker/check/proof_read.c
                 ${PROJECT_SOURCE_DIR}/checker/check/proof_inferences.c ${PROJECT_SOURCE_DIR}/checker/models/features.c)
  glv_configure(fuzz-proof)
  target_include_directories(fuzz-proof PRIVATE ${PROJECT_SOURCE_DIR}/checker)
  target_compile_definitions(fuzz-proof PRIVATE FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_options(fuzz-proof PRIVATE -fsanitize=address,undefined,fuzzer -fno-sanitize-recover=all)
  target_link_options(fuzz-proof PRIVATE -fsanitize=address,undefined,fuzzer)
  target_link_libraries(fuzz-proof PRIVATE glv_check PkgConfig::GLV_JANSSON)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/corpus)
  add_test(NAME fuzz-proof COMMAND fuzz-proof -max_total_time=2 -seed=1 -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict
           corpus ${CMAKE_CURRENT_SOURCE_DIR}/version-1 ${CMAKE_CURRENT_SOURCE_DIR}/seeds)
  set_tests_properties(fuzz-proof PROPERTIES LABELS fuzz TIMEOUT 300)
  cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR}/tests CALL add_dependencies glv-parser-fuzzers fuzz-proof)
endif()
