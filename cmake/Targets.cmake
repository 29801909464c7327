# How every target of this project is compiled. All of it is private, so none reaches a parent project.

function(glv_configure target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
                        C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${GLV_WERROR}>:-Werror>)
endfunction()

# The product's own source gets the strict warnings; tests get the usual ones.
function(glv_configure_strict target)
  glv_configure(${target})
  target_compile_options(${target} PRIVATE -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
                         -Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings)
endfunction()

# glv_add_program(NAME SOURCE...): a program in <build>/bin.
function(glv_add_program name)
  add_executable(${name} ${ARGN})
  glv_configure_strict(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
endfunction()
