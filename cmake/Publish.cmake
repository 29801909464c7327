# What users link and run, under the same glv:: names whether they found the package or added this source tree.

# glv_publish_library(TARGET NAME DESCRIPTION text [SYSTEM library...] [STATIC_FLAGS text])
# Publishes a static library as glv::NAME, and its objects again as a shared library, glv::NAME_shared. SYSTEM is
# what it links beyond threads, and STATIC_FLAGS spells that for pkg-config. None of our libraries uses another.
function(glv_publish_library target name)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "DESCRIPTION;STATIC_FLAGS" "SYSTEM")
  get_target_property(file ${target} OUTPUT_NAME)
  if(NOT file)
    set(file ${target})
  endif()
  set(shared ${target}_shared)
  get_target_property(includes ${target} INTERFACE_INCLUDE_DIRECTORIES)

  add_library(${shared} SHARED $<TARGET_OBJECTS:${target}>)
  add_dependencies(${shared} ${target})
  target_include_directories(${shared} INTERFACE ${includes})
  target_link_libraries(${shared} PUBLIC Threads::Threads PRIVATE ${arg_SYSTEM})
  set_target_properties(${shared} PROPERTIES OUTPUT_NAME ${file} EXPORT_NAME ${name}_shared LINKER_LANGUAGE C
                        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                        LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/shared")
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  add_library(glv::${name} ALIAS ${target})
  add_library(glv::${name}_shared ALIAS ${shared})

  if(GLV_INSTALL)
    install(TARGETS ${target} ${shared} EXPORT glv INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    glv_install_pkg_config(${file} "${arg_DESCRIPTION}" "${arg_STATIC_FLAGS}")
  else()
    set_target_properties(${shared} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

# Paths are relative to the .pc file, so the prefix can be chosen at install time and moved afterwards.
function(glv_install_pkg_config file description static_flags)
  set(here "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY "${here}" OUTPUT_VARIABLE to_includes)
  configure_file(cmake/glv.pc.in pkgconfig/${file}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/pkgconfig/${file}.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

# glv_publish_program(TARGET): with its manual page and its completion. Programs link our libraries statically, so
# they run from any prefix.
function(glv_publish_program target)
  add_executable(glv::${target} ALIAS ${target})
  if(GLV_INSTALL)
    install(TARGETS ${target} EXPORT glv)
    install(FILES docs/man/${target}.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES cmake/completion.bash RENAME ${target}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endif()
endfunction()

glv_publish_library(glv glv DESCRIPTION "Global-local data types")
glv_publish_library(glv_probed probed DESCRIPTION "Global-local data types that report their calls to a probe")
glv_publish_library(glv_record record DESCRIPTION "A recorder of concurrent calls, for glv-check")
glv_publish_program(glv-record)
if(GLV_BUILD_CHECKER)
  glv_publish_library(glv_check check DESCRIPTION "A linearizability and consistency checker"
                      SYSTEM PkgConfig::GLV_JANSSON ZLIB::ZLIB m ${CMAKE_DL_LIBS} STATIC_FLAGS "-ljansson -lz -lm -ldl")
  glv_publish_program(glv-check)
endif()
