# The recorder, its workloads and the interleaving fuzzer.
add_subdirectory(log)
add_subdirectory(workloads)
add_subdirectory(fuzz)
