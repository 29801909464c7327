if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(containers-small SOURCES test_small.c LIBRARIES test_support)
