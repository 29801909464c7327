# The recorder, its workloads and the interleaving fuzzer.
