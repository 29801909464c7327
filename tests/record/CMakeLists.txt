pkg_check_modules(GLV_TEST_JANSSON IMPORTED_TARGET jansson)
if(GLV_TEST_JANSSON_FOUND)
  glv_add_test(record-log SOURCES log.c trace.c LIBRARIES glv_probed glv_record PkgConfig::GLV_TEST_JANSSON)
  glv_add_test(record-cut SOURCES cut.c trace.c LIBRARIES glv_record PkgConfig::GLV_TEST_JANSSON LABELS threads)
endif()

# glv-record's driver, with workloads that come to a bad end.
add_executable(record-mishaps mishaps.c)
glv_configure(record-mishaps)
target_link_libraries(record-mishaps PRIVATE glv_record_driver)
glv_add_script_test(record-program program.py)

if(TARGET glv-check)
  glv_add_script_test(record-workloads workloads.py LABELS threads)
endif()
