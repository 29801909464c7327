foreach(type counter target monoid bag queue mergeable)
  glv_add_test(lib-${type} SOURCES ${type}.c harness.c LIBRARIES glv LABELS threads)
endforeach()
glv_add_test(lib-options SOURCES options.c harness.c LIBRARIES glv)
glv_add_test(lib-queue-threads SOURCES queue_threads.c harness.c LIBRARIES glv LABELS threads)

# The same again through the exported functions alone, without the headers' inline bodies.
foreach(type counter target bag queue)
  glv_add_test(lib-${type}-exported SOURCES ${type}.c harness.c LIBRARIES glv::glv_shared)
  target_compile_definitions(test-lib-${type}-exported PRIVATE GLV_NO_INLINE)
endforeach()

foreach(library glv glv_shared probed probed_shared)
  string(REPLACE _ - name lib-released-${library})
  glv_add_test(${name} SOURCES released.c LIBRARIES glv::${library})
  target_compile_definitions(test-${name} PRIVATE PROBED=$<IN_LIST:${library},probed$<SEMICOLON>probed_shared>)
endforeach()
