glv_add_script_test(dev-bench-harness test_bench.py LABELS release-only)
glv_add_script_test(dev-layout test_layout.py LABELS release-only)
