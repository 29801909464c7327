glv_add_test(check-api SOURCES api_test.c LIBRARIES glv_check)
glv_add_test(check-rounds SOURCES rounds_test.c maze_model.c LIBRARIES glv_check LABELS threads)
glv_add_test(check-user-model SOURCES user_model_test.c user_models.c LIBRARIES glv_check test_support)
glv_add_test(check-allocation SOURCES allocation_test.c user_models.c LIBRARIES glv_check)

add_executable(example-bank ${PROJECT_SOURCE_DIR}/examples/bank/bank_test.c ${PROJECT_SOURCE_DIR}/examples/bank/bank.c)
glv_configure_strict(example-bank)
target_link_libraries(example-bank PRIVATE glv_check)
add_test(NAME example-bank COMMAND example-bank)
