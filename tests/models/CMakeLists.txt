if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(models-contract SOURCES contract_test.c LIBRARIES test_support)
glv_add_test(models-variants SOURCES variants_test.c LIBRARIES test_support)
glv_add_script_test(models-command command_test.py)
