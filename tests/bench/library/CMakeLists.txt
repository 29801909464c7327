# The peers are optional, and only this program uses them.
include(CheckIncludeFile)
include(CheckLanguage)

add_executable(bench-library main.c team.c increments.c counters.c queues.c views.c bag.c search.c
               ${PROJECT_SOURCE_DIR}/recorder/workloads/graph.c)
glv_configure(bench-library)
target_include_directories(bench-library PRIVATE ${PROJECT_SOURCE_DIR}/recorder)
target_link_libraries(bench-library PRIVATE glv)

add_executable(bench-library-shared main.c team.c increments.c)
glv_configure(bench-library-shared)
target_compile_definitions(bench-library-shared PRIVATE SHARED)
target_link_libraries(bench-library-shared PRIVATE glv::glv_shared)

function(add_peer macro source)
  target_sources(bench-library PRIVATE ${source})
  target_compile_definitions(bench-library PRIVATE ${macro})
  target_link_libraries(bench-library PRIVATE ${ARGN})
endfunction()

# Its MPMC FIFO needs a double-width compare-and-swap, which it has only on some processors.
include(CheckSymbolExists)
check_symbol_exists(CK_F_FIFO_MPMC ck_fifo.h GLV_HAVE_CK)
if(GLV_HAVE_CK)
  add_peer(HAVE_CK peer_ck.c)
endif()

check_include_file(urcu/wfcqueue.h GLV_HAVE_URCU)
if(GLV_HAVE_URCU)
  add_peer(HAVE_URCU peer_urcu.c)
endif()

check_language(CXX)
find_path(GLV_MOODYCAMEL concurrentqueue/concurrentqueue.h)
if(CMAKE_CXX_COMPILER AND GLV_MOODYCAMEL)
  enable_language(CXX)
  target_include_directories(bench-library SYSTEM PRIVATE ${GLV_MOODYCAMEL})
  # GCC 12 warns inside its header, about a token without a producer.
  target_compile_options(bench-library PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-stringop-overflow>)
  add_peer(HAVE_MOODYCAMEL peer_moodycamel.cpp)
endif()
