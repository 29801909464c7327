# glv-record. The driver is apart from the workloads so that the tests can give it some that crash and hang.
file(GLOB driver CONFIGURE_DEPENDS driver/*.c)
add_library(glv_record_driver OBJECT ${driver})
glv_configure_strict(glv_record_driver)
target_compile_definitions(glv_record_driver PRIVATE GLV_VERSION="${PROJECT_VERSION}")
target_include_directories(glv_record_driver PUBLIC ${PROJECT_SOURCE_DIR}/recorder)
target_link_libraries(glv_record_driver PUBLIC glv_probed glv_record)

file(GLOB workloads CONFIGURE_DEPENDS *.c)
glv_add_program(glv-record ${workloads})
target_link_libraries(glv-record PRIVATE glv_record_driver)
