#ifndef GLV_BASE_BISECT_H
#define GLV_BASE_BISECT_H

#include <stdint.h>

/* Binary search. Sets `at` to the first index in [low, high) at which `is_before`, an expression in `at`, is false. */
#define BISECT(at, low, high, is_before)                           \
    do {                                                           \
        uint32_t low_ = (uint32_t)(low), high_ = (uint32_t)(high); \
        while (low_ < high_) {                                     \
            (at) = low_ + (high_ - low_) / 2;                      \
            if (is_before)                                         \
                low_ = (at) + 1;                                   \
            else                                                   \
                high_ = (at);                                      \
        }                                                          \
        (at) = low_;                                               \
    } while (0)

#endif
