glv_add_script_test(dev-bench-harness test_bench.py LABELS release-only)
