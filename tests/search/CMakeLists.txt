if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(search-property SOURCES property.c LIBRARIES test_support)
glv_add_test(search-techniques SOURCES techniques.c LIBRARIES test_support)
glv_add_test(search-larger SOURCES larger.c LIBRARIES test_support)
glv_add_script_test(search-verdicts test_verdicts.py)
glv_add_test(search-blocks SOURCES blocks.c LIBRARIES test_support)
