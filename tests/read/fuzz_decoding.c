/* gzip and UTF-16: any bytes behind their marks are safe, and what was encoded comes back. */
#include "read/source.h"
#include "reading.h"

#include <iconv.h>
#include <stdlib.h>

/* False after a fault. */
static bool decode(struct bytes encoded, size_t room, struct bytes *plain)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct fault fault = {0};
    struct source *source = glv_source_decoded(glv_source_of_bytes(encoded.at, encoded.length, &pool, &fault));
    char *piece = NEW(&pool, char, room);
    add_bytes(plain, "", 0);
    for (bool ended = !source; !ended;)
        add_bytes(plain, piece, glv_source_fill(source, piece, room, &ended));
    glv_pool_release(&pool);
    return !fault.message[0];
}

/* Releases both. */
static void require_decoding(struct bytes encoded, size_t room, bool valid, struct bytes expected)
{
    struct bytes plain = {0};
    REQUIRE(decode(encoded, room, &plain) == valid);
    REQUIRE(!valid || (plain.length == expected.length && memcmp(plain.at, expected.at, plain.length) == 0));
    free(plain.at);
    free(encoded.at);
    free(expected.at);
}

static void hold_utf16_to_iconv(const uint8_t *data, size_t size, size_t room, bool big_endian)
{
    static iconv_t converters[2];
    if (!converters[big_endian])
        converters[big_endian] = iconv_open("UTF-8", big_endian ? "UTF-16BE" : "UTF-16LE");
    struct bytes encoded = {0};
    struct bytes expected = {0};
    add_bytes(&encoded, big_endian ? "\xfe\xff\0{" : "\xff\xfe{\0", 4);
    add_bytes(&encoded, data, size);
    add_repeated(&expected, 0, 2 * encoded.length);
    char *in = encoded.at + 2;
    char *out = expected.at;
    size_t in_left = encoded.length - 2;
    size_t out_left = expected.length;
    bool valid = iconv(converters[big_endian], &in, &in_left, &out, &out_left) != (size_t)-1;
    expected.length -= out_left;
    require_decoding(encoded, room, valid, expected);
}

static void round_trip_gzip(const uint8_t *data, size_t size, size_t room)
{
    struct bytes encoded = {0};
    struct bytes expected = {0};
    add_bytes(&expected, "{ { ", 4);
    add_bytes(&expected, data, size);
    size_t cut = room % expected.length;
    add_gzipped(&encoded, expected.at, cut);
    add_repeated(&encoded, 0, room % 3);
    add_gzipped(&encoded, expected.at + cut, expected.length - cut);
    bool whole = room % 2;
    encoded.length -= whole ? 0 : 1 + room % 17;
    require_decoding(encoded, room, whole, expected);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t room = LEAST_ROOM + (size ? data[size - 1] : 0);
    hold_utf16_to_iconv(data, size, room, size % 4 < 2);
    round_trip_gzip(data, size, room);
    struct bytes raw = {0};
    struct bytes plain = {0};
    add_bytes(&raw, "\x1f\x8b\x08\0\0\0\0\0\0\0", size % 2 ? 10 : 0);
    add_bytes(&raw, data, size);
    decode(raw, room, &plain);
    free(raw.at);
    free(plain.at);
    return 0;
}
