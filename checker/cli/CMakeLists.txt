glv_add_program(glv-check answer.c cgroup.c crew.c machine.c main.c models.c options.c output.c parts.c progress.c watch.c)
target_include_directories(glv-check PRIVATE ${PROJECT_SOURCE_DIR}/checker)
target_link_libraries(glv-check PRIVATE glv_check Threads::Threads m ${CMAKE_DL_LIBS})
