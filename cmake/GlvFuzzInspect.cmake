# cmake -DOBJDUMP=program -DOBJECTS=list -P GlvFuzzInspect.cmake
#
# Every atomic that the fuzzer can see has become a call. So an atomic x86 instruction that is left in a subject is one
# that it cannot see, and it would pass or fail the subject wrongly.

# Sets `where` to the first such instruction and its function, or to nothing.
function(find_instruction listing pattern)
  set(where "" PARENT_SCOPE)
  if(NOT listing MATCHES "\t(${pattern})")
    return()
  endif()
  string(FIND "${listing}" "${CMAKE_MATCH_0}" offset)
  string(REGEX REPLACE "[ \t\n]+([0-9a-f]+:[ \t]+)?" " " instruction "${CMAKE_MATCH_1}")
  string(SUBSTRING "${listing}" 0 ${offset} before)
  string(REGEX MATCHALL "<[^>\n]+>:" functions "${before}")
  list(POP_BACK functions function)
  string(REGEX REPLACE "[<>:]" "" function "${function}")
  set(where "`${instruction}` in ${function}()" PARENT_SCOPE)
endfunction()

set(lock "lock[ \t\n]+([0-9a-f]+:[ \t]+)?")
foreach(object IN LISTS OBJECTS)
  execute_process(COMMAND "${OBJDUMP}" -dr --no-show-raw-insn "${object}" OUTPUT_VARIABLE listing)
  get_filename_component(source "${object}" NAME_WLE)

  # clang 14 leaves each load behind its call, unused, and one of 128 bits is a locked instruction.
  string(REGEX MATCHALL "__tsan_atomic128_load" loads "${listing}")
  string(REGEX MATCHALL "${lock}cmpxchg16b" swaps "${listing}")
  list(LENGTH loads load_count)
  list(LENGTH swaps swap_count)
  if(swap_count LESS_EQUAL load_count)
    string(REGEX REPLACE "${lock}cmpxchg16b" "" listing "${listing}")
  endif()

  find_instruction("${listing}" "${lock}[a-z0-9]+|xchg[a-z]*[ \t][^\n]*\\([^\n]*")
  if(where)
    message(FATAL_ERROR "glv: unsupported: ${source} has an atomic instruction that the fuzzer cannot see: ${where}. "
            "It comes from inline assembly, from a function marked disable_sanitizer_instrumentation, or from an "
            "atomic minimum, maximum or floating-point sum. Use a C11 atomic or a compare-and-swap loop there.")
  endif()
  find_instruction("${listing}" "[mls]fence")
  if(where)
    message(WARNING "glv: ${source} has a fence that the fuzzer cannot see: ${where}. It may report data races that "
            "the fence prevents. Use atomic_thread_fence() there.")
  endif()
endforeach()
