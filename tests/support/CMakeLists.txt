if(NOT GLV_BUILD_CHECKER)
  return()
endif()

add_library(test_support STATIC arguments.c brute.c property.c sample.c tamper.c)
glv_configure(test_support)
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR}/checker ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_support PUBLIC glv_check PkgConfig::GLV_CMOCKA)
