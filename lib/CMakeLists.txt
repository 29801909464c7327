# libglv, the data types, and libglv-probed: the same source with the calls to the probe compiled in.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)

foreach(target glv glv_probed)
  add_library(${target} STATIC ${sources})
  glv_configure_strict(${target})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                             PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC Threads::Threads)
endforeach()

target_compile_definitions(glv_probed PRIVATE GLV_PROBED=1)
set_target_properties(glv_probed PROPERTIES OUTPUT_NAME glv-probed)
