if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(proof-property SOURCES property_test.c LIBRARIES test_support)
glv_add_script_test(proof-command command_test.py)
glv_add_script_test(proof-coverage coverage_test.py)

# Only the proof's reader and checker are instrumented; the rest comes from the library.
if(GLV_BUILD_FUZZERS)
  pkg_check_modules(GLV_JANSSON REQUIRED IMPORTED_TARGET jansson)
  file(GLOB checker CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/checker/verify/proof/*.c)
  add_executable(fuzz-proof fuzz_proof.c ${checker} ${PROJECT_SOURCE_DIR}/checker/check/proof_read.c
                 ${PROJECT_SOURCE_DIR}/checker/models/features.c)
  glv_configure(fuzz-proof)
  target_include_directories(fuzz-proof PRIVATE ${PROJECT_SOURCE_DIR}/checker)
  target_compile_definitions(fuzz-proof PRIVATE HISTORY="${CMAKE_CURRENT_SOURCE_DIR}/consistent.jsonl")
  target_compile_options(fuzz-proof PRIVATE -fsanitize=address,undefined,fuzzer -fno-sanitize-recover=all)
  target_link_options(fuzz-proof PRIVATE -fsanitize=address,undefined,fuzzer)
  target_link_libraries(fuzz-proof PRIVATE glv_check PkgConfig::GLV_JANSSON)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/corpus)
  add_test(NAME fuzz-proof COMMAND fuzz-proof -max_total_time=2 -seed=1 -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict
           corpus ${CMAKE_CURRENT_SOURCE_DIR}/version-1)
  set_tests_properties(fuzz-proof PROPERTIES LABELS fuzz TIMEOUT 300)
  cmake_language(DEFER DIRECTORY ${PROJECT_SOURCE_DIR}/tests CALL add_dependencies glv-parser-fuzzers fuzz-proof)
endif()
