glv_add_script_test(reported reported_test.py)
