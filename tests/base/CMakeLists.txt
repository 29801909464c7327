if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(base-lookups SOURCES lookups_test.c LIBRARIES glv_check)
glv_add_test(base-threads SOURCES threads_test.c LIBRARIES glv_check LABELS threads)
