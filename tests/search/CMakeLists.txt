if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(search-property SOURCES property.c LIBRARIES test_support)
glv_add_test(search-techniques SOURCES techniques.c LIBRARIES test_support)
glv_add_test(search-larger SOURCES larger.c LIBRARIES test_support)
glv_add_script_test(search-verdicts test_verdicts.py)
glv_add_test(search-blocks SOURCES blocks.c LIBRARIES test_support)
glv_add_test(search-containers SOURCES containers.c LIBRARIES test_support)
glv_add_test(search-clauses SOURCES clauses.c LIBRARIES test_support)
glv_add_script_test(search-long test_long.py)
set_tests_properties(search-property search-techniques PROPERTIES COST 50) # the longest start first
glv_sample_under_sanitizers(0.25 search-techniques search-clauses search-larger search-containers search-long)
