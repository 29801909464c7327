if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(containers-small SOURCES test_small.c LIBRARIES test_support)
glv_add_test(containers-long SOURCES test_long.c simulate.c LIBRARIES test_support)
glv_add_test(containers-annealing SOURCES test_annealing.c LIBRARIES test_support)
glv_sample_under_sanitizers(0.25 containers-small containers-long)
