if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(proof-property SOURCES property_test.c LIBRARIES test_support)
