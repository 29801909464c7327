if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(queue-techniques SOURCES test_techniques.c LIBRARIES test_support)
