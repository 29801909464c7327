# Models that are programs belong to glv-check alone: a library must not start or end a process.
file(GLOB programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/checker/program/*.c)
glv_add_program(glv-check answer.c cgroup.c machine.c main.c models.c options.c output.c parts.c progress.c watch.c workers.c
                ${programs})
target_include_directories(glv-check PRIVATE ${PROJECT_SOURCE_DIR}/checker)
target_link_libraries(glv-check PRIVATE glv_check Threads::Threads m ${CMAKE_DL_LIBS})
