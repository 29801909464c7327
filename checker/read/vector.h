/* Questions about 16 bytes at once, in SSE2, in NEON, and in plain C, which is the definition. The tokens of a trace
 * are shorter than that, and these two need no test of the processor at run time. cells.c has the loops that gain
 * from AVX2. */
#ifndef GLV_READ_VECTOR_H
#define GLV_READ_VECTOR_H

#include <stdbool.h>
#include <stdint.h>

enum { VECTOR_BYTES = 16 };

/* Each counts the leading bytes that have a property, from 0 to 16. */

/* Equal in both. */
static inline unsigned portable_equal_run(const char *a, const char *b)
{
    unsigned count = 0;
    while (count < VECTOR_BYTES && a[count] == b[count])
        count++;
    return count;
}

static inline unsigned portable_digit_run(const char *text)
{
    unsigned count = 0;
    while (count < VECTOR_BYTES && text[count] >= '0' && text[count] <= '9')
        count++;
    return count;
}

/* In lower case. */
static inline unsigned portable_letter_run(const char *text)
{
    unsigned count = 0;
    while (count < VECTOR_BYTES && text[count] >= 'a' && text[count] <= 'z')
        count++;
    return count;
}

/* ASCII that stands for itself in a string: no quotation mark, backslash or control character. */
static inline unsigned portable_plain_run(const char *text)
{
    unsigned count = 0;
    while (count < VECTOR_BYTES && (signed char)text[count] >= ' ' && text[count] != '"' && text[count] != '\\')
        count++;
    return count;
}

#if defined(__SSE2__) && !defined(GLV_PORTABLE_SCANNER)
#include <emmintrin.h>

static inline __m128i load_vector(const char *text)
{
    return _mm_loadu_si128((const __m128i *)(const void *)text);
}

static inline unsigned leading_true(__m128i truths)
{
    return (unsigned)__builtin_ctz(~(unsigned)_mm_movemask_epi8(truths));
}

static inline unsigned equal_run(const char *a, const char *b)
{
    return leading_true(_mm_cmpeq_epi8(load_vector(a), load_vector(b)));
}

static inline unsigned digit_run(const char *text)
{
    /* Moves the digits to the ten lowest signed bytes. */
    __m128i shifted = _mm_add_epi8(load_vector(text), _mm_set1_epi8(128 - '0'));
    return leading_true(_mm_cmplt_epi8(shifted, _mm_set1_epi8(-128 + 10)));
}

static inline unsigned letter_run(const char *text)
{
    __m128i shifted = _mm_add_epi8(load_vector(text), _mm_set1_epi8(128 - 'a'));
    return leading_true(_mm_cmplt_epi8(shifted, _mm_set1_epi8(-128 + 26)));
}

static inline unsigned plain_run(const char *text)
{
    __m128i bytes = load_vector(text);
    __m128i marks = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')), _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')));
    return leading_true(_mm_andnot_si128(marks, _mm_cmpgt_epi8(bytes, _mm_set1_epi8(' ' - 1))));
}

#elif defined(__ARM_NEON) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && !defined(GLV_PORTABLE_SCANNER)
#include <arm_neon.h>

static inline uint8x16_t load_vector(const char *text)
{
    return vld1q_u8((const uint8_t *)text);
}

/* NEON has no mask of one bit a byte; narrowing gives one of four bits a byte. */
static inline unsigned leading_true(uint8x16_t truths)
{
    uint64_t falses = ~vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(truths), 4)), 0);
    return falses ? (unsigned)__builtin_ctzll(falses) / 4 : VECTOR_BYTES;
}

static inline unsigned equal_run(const char *a, const char *b)
{
    return leading_true(vceqq_u8(load_vector(a), load_vector(b)));
}

static inline unsigned digit_run(const char *text)
{
    return leading_true(vcltq_u8(vsubq_u8(load_vector(text), vdupq_n_u8('0')), vdupq_n_u8(10)));
}

static inline unsigned letter_run(const char *text)
{
    return leading_true(vcltq_u8(vsubq_u8(load_vector(text), vdupq_n_u8('a')), vdupq_n_u8(26)));
}

static inline unsigned plain_run(const char *text)
{
    uint8x16_t bytes = load_vector(text);
    uint8x16_t marks = vorrq_u8(vceqq_u8(bytes, vdupq_n_u8('"')), vceqq_u8(bytes, vdupq_n_u8('\\')));
    return leading_true(vbicq_u8(vcgeq_s8(vreinterpretq_s8_u8(bytes), vdupq_n_s8(' ')), marks));
}

#else
#define equal_run portable_equal_run
#define digit_run portable_digit_run
#define letter_run portable_letter_run
#define plain_run portable_plain_run
#endif

#endif
