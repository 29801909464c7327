#include "read/cells.h"

enum { WORD = 8, MOST_DIGITS = 16 };

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Subtracting sets the top bit of each byte that is zero, and may set those of later ones. */
static size_t find_colons(const char *text, uint32_t from, uint32_t to, uint32_t *colons, size_t wanted)
{
    size_t count = 0;
    for (; from < to && count < wanted; from += WORD) {
        uint64_t word = little_endian_word(text + from) ^ ':' * EACH_BYTE;
        uint64_t zeros = (word - EACH_BYTE) & ~word & 0x80 * EACH_BYTE;
        colons[count] = from + (uint32_t)__builtin_ctzll(zeros | UINT64_C(1) << 63) / 8;
        count += zeros != 0;
    }
    return count;
}

static inline atom read_number(const char *text, uint32_t length)
{
    if (length == strlen("null") && memcmp(text, "null", strlen("null")) == 0)
        return ATOM_NULL;
    bool plain = length && length <= digit_run(text) && !((*text == '0') & (length > 1));
    return plain ? atom_of_small((int64_t)sixteen_digits(text, length)) : ATOM_NONE;
}

static bool read_numbers_from(const struct column *column, size_t from, size_t count, atom *atoms)
{
    bool all = true;
    for (size_t i = from; i < count; i++)
        all &= (atoms[i] = read_number(cell_text(column, i), cell_length(column, i))) != ATOM_NONE;
    return all;
}

static bool read_numbers(const struct column *column, size_t count, atom *atoms)
{
    return read_numbers_from(column, 0, count, atoms);
}

const struct cell_readers glv_narrow_readers = {find_colons, read_numbers};

#if defined(__x86_64__) && !defined(GLV_PORTABLE_SCANNER)
#include <immintrin.h>

#define WIDE __attribute__((target("avx2,popcnt")))

/* Appends the first colon of each of four words, whose places are `starts`. */
WIDE static inline uint32_t *add_colons(const char *text, __m256i starts, uint32_t *colons)
{
    /* Shuffles that pack the places of the words that have a colon. The index has a bit for each word that has none,
     * and an entry lists the 32-bit lanes of the others, a byte each. */
    static const int32_t others[16] = {0x06040200, 0x060402, 0x060400, 0x0604, 0x060200, 0x0602, 0x0600, 0x06,
                                       0x040200,   0x0402,   0x0400,   0x04,   0x0200,   0x02,   0x00,   0};
    const __m256i zero = _mm256_setzero_si256();
    __m256i found = _mm256_cmpeq_epi8(_mm256_loadu_si256((const __m256i *)(const void *)text), _mm256_set1_epi8(':'));
    __m256i before = _mm256_andnot_si256(found, _mm256_add_epi64(found, _mm256_set1_epi64x(-1)));
    __m256i places = _mm256_add_epi64(starts, _mm256_sad_epu8(_mm256_and_si256(before, _mm256_set1_epi8(1)), zero));
    unsigned none = (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(before));
    __m256i order = _mm256_castsi128_si256(_mm_cvtepu8_epi32(_mm_cvtsi32_si128(others[none])));
    _mm_storeu_si128((__m128i *)(void *)colons, _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(places, order)));
    return colons + 4 - __builtin_popcount(none);
}

WIDE static size_t find_colons_wide(const char *text, uint32_t from, uint32_t to, uint32_t *colons, size_t wanted)
{
    const __m256i step = _mm256_set1_epi64x(4 * WORD);
    __m256i starts = _mm256_add_epi64(_mm256_set1_epi64x(from), _mm256_set_epi64x(3 * WORD, 2 * WORD, WORD, 0));
    uint32_t *end = colons;
    for (const char *at = text + from; at < text + to && end < colons + wanted; at += 8 * WORD) {
        end = add_colons(at, starts, end);
        end = add_colons(at + 4 * WORD, starts = _mm256_add_epi64(starts, step), end);
        starts = _mm256_add_epi64(starts, step);
    }
    return end < colons + wanted ? (size_t)(end - colons) : wanted;
}

/* By a cell's length, the least number that has so many digits. There is none for 0, nor for more than MOST_DIGITS. */
static const int64_t least_number[MOST_DIGITS + 2] = {
    INT64_MAX,        0,         10,         100,         1000,         10000,         100000,         1000000,
    10000000,         100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000,
    1000000000000000, INT64_MAX};

/* The 16 from place n on are a shuffle that moves the first n bytes to the end, and puts zeros before them. */
static const char shifts[2 * VECTOR_BYTES + 1] = "\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80"
                                                 "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f";

WIDE static inline __m256i two_vectors(const char *low, const char *high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_vector(low)), load_vector(high), 1);
}

/* Two cells, each as 16 bytes less '0', with leading zeros. */
WIDE static inline __m256i digits_of(const char *low, size_t low_length, const char *high, size_t high_length)
{
    return _mm256_shuffle_epi8(_mm256_sub_epi8(two_vectors(low, high), _mm256_set1_epi8('0')),
                               two_vectors(shifts + low_length, shifts + high_length));
}

/* Each half's 16 digits as four numbers of four. */
WIDE static inline __m256i fours_of(__m256i digits)
{
    return _mm256_madd_epi16(_mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10)),
                             _mm256_set1_epi32(1 << 16 | 100));
}

/* `even` has the digits of cells 0 and 2, and `odd` those of 1 and 3. Packing the two puts the four in order. */
WIDE static inline __m256i atoms_of(__m256i even, __m256i odd, __m256i least)
{
    const int64_t null = (int64_t)(('n' - '0') | ('u' - '0') << 8 | ('l' - '0') << 16 | ('l' - '0') << 24) << 32;
    const __m256i nine = _mm256_set1_epi8(9);
    __m256i eights =
        _mm256_madd_epi16(_mm256_packus_epi32(fours_of(even), fours_of(odd)), _mm256_set1_epi32(1 << 16 | 10000));
    __m256i numbers =
        _mm256_add_epi64(_mm256_mul_epu32(eights, _mm256_set1_epi64x(100000000)), _mm256_srli_epi64(eights, 32));
    __m256i only_digits = _mm256_cmpeq_epi64(
        _mm256_packs_epi16(_mm256_subs_epu8(even, nine), _mm256_subs_epu8(odd, nine)), _mm256_setzero_si256());
    __m256i is_number = _mm256_andnot_si256(_mm256_cmpgt_epi64(least, numbers), only_digits);
    __m256i is_null = _mm256_and_si256(_mm256_cmpeq_epi64(_mm256_unpackhi_epi64(even, odd), _mm256_set1_epi64x(null)),
                                       _mm256_cmpeq_epi64(least, _mm256_set1_epi64x(least_number[strlen("null")])));
    __m256i smalls = _mm256_or_si256(_mm256_add_epi64(numbers, numbers), _mm256_set1_epi64x(1));
    return _mm256_andnot_si256(is_null, _mm256_blendv_epi8(_mm256_set1_epi64x((int64_t)ATOM_NONE), smalls, is_number));
}

static inline size_t capped_length(const struct column *column, size_t i)
{
    uint32_t length = cell_length(column, i);
    return length <= MOST_DIGITS ? length : MOST_DIGITS + 1;
}

WIDE static bool read_numbers_wide(const struct column *shared, size_t count, atom *atoms)
{
    const struct column column = *shared; /* which the stores cannot then be thought to change */
    __m256i others = _mm256_setzero_si256();
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        size_t a = capped_length(&column, i), b = capped_length(&column, i + 1), c = capped_length(&column, i + 2),
               d = capped_length(&column, i + 3);
        __m256i four = atoms_of(digits_of(cell_text(&column, i), a, cell_text(&column, i + 2), c),
                                digits_of(cell_text(&column, i + 1), b, cell_text(&column, i + 3), d),
                                _mm256_set_epi64x(least_number[d], least_number[c], least_number[b], least_number[a]));
        _mm256_storeu_si256((__m256i *)(void *)&atoms[i], four);
        others = _mm256_or_si256(others, _mm256_cmpeq_epi64(four, _mm256_set1_epi64x((int64_t)ATOM_NONE)));
    }
    bool all = _mm256_testz_si256(others, others);
    return read_numbers_from(shared, i, count, atoms) && all;
}

const struct cell_readers *glv_cell_readers(void)
{
    static const struct cell_readers wide = {find_colons_wide, read_numbers_wide};
    bool able = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt");
    return able ? &wide : &glv_narrow_readers;
}
#else
const struct cell_readers *glv_cell_readers(void)
{
    return &glv_narrow_readers;
}
#endif
