if(NOT GLV_BUILD_CHECKER)
  return()
endif()

glv_add_test(levels-transactions SOURCES transactions_test.c workload.c brute.c LIBRARIES test_support)
glv_add_test(levels-eventual SOURCES eventual_test.c LIBRARIES test_support)
glv_add_script_test(levels-command command_test.py)
glv_add_script_test(levels-corpus corpus_test.py)
glv_add_script_test(levels-postgres postgres_test.py LABELS release-only)
glv_sample_under_sanitizers(0.25 levels-transactions levels-eventual)
set_property(TEST levels-command levels-corpus levels-postgres APPEND PROPERTY ENVIRONMENT
             PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli)
