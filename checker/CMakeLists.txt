# libglv-check, and glv-check on top of it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/checker/(cli|program)/[^/]*$")
file(GLOB page_assets CONFIGURE_DEPENDS report/page/*.html report/page/*.css report/page/*.js)
add_custom_command(OUTPUT page_assets.c DEPENDS report/Assets.cmake ${page_assets} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=page_assets.c -P ${CMAKE_CURRENT_SOURCE_DIR}/report/Assets.cmake)
list(APPEND sources ${CMAKE_CURRENT_BINARY_DIR}/page_assets.c)
add_library(glv_check STATIC ${sources})
glv_configure_strict(glv_check)
set_target_properties(glv_check PROPERTIES OUTPUT_NAME glv-check)
target_include_directories(glv_check
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(glv_check PRIVATE $<BUILD_INTERFACE:PkgConfig::GLV_JANSSON> $<BUILD_INTERFACE:ZLIB::ZLIB>
                                        Threads::Threads m ${CMAKE_DL_LIBS})
set_property(SOURCE check/api.c APPEND PROPERTY COMPILE_DEFINITIONS GLV_VERSION="${PROJECT_VERSION}")
add_subdirectory(cli)
