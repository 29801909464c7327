#ifndef GLV_BASE_BITS_H
#define GLV_BASE_BITS_H

#include <stdint.h>

/* Where the processor may lack the instruction, GCC's builtin is a call. This is not, and becomes the instruction where
 * there is one. */
static inline unsigned count_bits(uint64_t word)
{
    word -= word >> 1 & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + (word >> 2 & UINT64_C(0x3333333333333333));
    return (unsigned)(((word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f)) * UINT64_C(0x0101010101010101) >> 56);
}

#endif
