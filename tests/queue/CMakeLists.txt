if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(queue-techniques SOURCES test_techniques.c LIBRARIES test_support)
glv_add_test(queue-long SOURCES test_long.c runs.c LIBRARIES test_support)
glv_add_test(queue-bulk SOURCES test_bulk.c runs.c LIBRARIES test_support)
glv_sample_under_sanitizers(0.25 queue-long queue-bulk)
