# libglv-record. It takes the probe's header from lib/, and links neither form of libglv.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(glv_record STATIC ${sources})
glv_configure_strict(glv_record)
set_target_properties(glv_record PROPERTIES OUTPUT_NAME glv-record)
target_include_directories(glv_record
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/recorder/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
  PRIVATE ${PROJECT_SOURCE_DIR}/recorder)
target_link_libraries(glv_record PUBLIC Threads::Threads)
