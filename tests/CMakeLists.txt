find_package(PkgConfig REQUIRED)
pkg_check_modules(GLV_CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
# A version manager's shim can take longer to start than a test takes to run.
execute_process(COMMAND ${Python3_EXECUTABLE} -c "import sys; print(sys.executable, end='')"
                OUTPUT_VARIABLE GLV_PYTHON COMMAND_ERROR_IS_FATAL ANY)

# glv_add_test(NAME SOURCES file... [LIBRARIES target...] [LABELS label...]): a cmocka program, which may include
# the checker's private headers. Exit status 77 means skipped.
function(glv_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;LABELS")
  add_executable(test-${name} ${arg_SOURCES})
  glv_configure(test-${name})
  target_include_directories(test-${name} PRIVATE ${PROJECT_SOURCE_DIR}/checker ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(test-${name} PRIVATE GLV_CORPUS="${GLV_CORPUS}" GLV_SOURCE="${PROJECT_SOURCE_DIR}")
  target_link_libraries(test-${name} PRIVATE ${arg_LIBRARIES} PkgConfig::GLV_CMOCKA Threads::Threads)
  if(GLV_TEST_LABEL AND NOT GLV_TEST_LABEL IN_LIST arg_LABELS)
    set_target_properties(test-${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  add_test(NAME ${name} COMMAND test-${name})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300 LABELS "${arg_LABELS}")
endfunction()

# glv_add_script_test(NAME SCRIPT [LABELS label...]): a Python test of the programs. It finds them in $GLV_BIN, and
# may import from tests/support. Exit status 77 means skipped.
function(glv_add_script_test name script)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "LABELS")
  add_test(NAME ${name} COMMAND ${GLV_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set(environment GLV_BIN=${PROJECT_BINARY_DIR}/bin GLV_BUILD=${PROJECT_BINARY_DIR} GLV_SOURCE=${PROJECT_SOURCE_DIR}
                  GLV_CORPUS=${GLV_CORPUS} PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300 LABELS "${arg_LABELS}"
                       ENVIRONMENT "${environment}")
endfunction()

# glv_sample_under_sanitizers(FRACTION TEST...): a sanitizer makes these property tests too slow, so it sees only this
# fraction of their rounds, unless GLV_ROUNDS is set.
function(glv_sample_under_sanitizers fraction)
  if(CMAKE_C_FLAGS MATCHES "-fsanitize=")
    set_property(TEST ${ARGN} APPEND PROPERTY ENVIRONMENT GLV_DEFAULT_ROUNDS=${fraction})
  endif()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
