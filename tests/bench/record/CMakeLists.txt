add_executable(bench-record main.c ../library/team.c)
glv_configure(bench-record)
target_include_directories(bench-record PRIVATE ../library)
target_link_libraries(bench-record PRIVATE glv_probed glv_record)
