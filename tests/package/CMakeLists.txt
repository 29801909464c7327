# A user's view of glv, always from outside the checkout. Sanitized libraries would not link into the user's programs.
glv_add_script_test(package-symbols test_symbols.py LABELS release-only)
glv_add_script_test(package-manuals test_manuals.py LABELS release-only)
glv_add_script_test(package-subproject test_subproject.py LABELS release-only)
set_tests_properties(package-subproject PROPERTIES TIMEOUT 900 COST 100) # it compiles all of glv, so it starts first
if(GLV_INSTALL)
  glv_add_script_test(package-install test_install.py LABELS release-only)
  glv_add_script_test(package-archives test_archives.py LABELS release-only)
endif()
