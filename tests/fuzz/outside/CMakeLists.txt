# A user's project. test_outside.py copies it out of the checkout, and builds it against the installed package.
cmake_minimum_required(VERSION 3.21)
project(my_stack C)

find_package(glv REQUIRED)
glv_add_fuzzer(fuzz-my-stack harness.c my_stack.c)

glv_add_fuzzer(fuzz-my-corrected-stack harness.c my_stack.c)
target_compile_definitions(fuzz-my-corrected-stack PRIVATE COUNT_CHANGES=1)
