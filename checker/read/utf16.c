#include "read/source.h"
#include "read/token.h"

struct utf16 {
    struct source source;
    struct source *below;
    bool big_endian;
    size_t start;
    size_t end;
    char bytes[1 << 16];
};

static uint32_t unit_at(const struct utf16 *utf16, size_t at)
{
    const unsigned char *bytes = (const unsigned char *)utf16->bytes + at;
    return (uint32_t)bytes[!utf16->big_endian] << 8 | bytes[utf16->big_endian];
}

/* Converts as many whole characters as there are and fit. */
static size_t convert(struct utf16 *utf16, char *out, size_t room)
{
    size_t length = 0;
    while (room - length >= 4 && utf16->end - utf16->start >= 2) {
        uint32_t code = unit_at(utf16, utf16->start);
        if (code >> 11 == 0xd800 >> 11) {
            if (utf16->end - utf16->start < 4)
                break;
            utf16->start += 2;
            uint32_t low = unit_at(utf16, utf16->start);
            if (code >= 0xdc00 || low >> 10 != 0xdc00 >> 10) {
                glv_fault_set(utf16->source.fault, 0, "the text is not valid UTF-16; save the file as UTF-8");
                break;
            }
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
        utf16->start += 2;
        if (code < 0x80)
            out[length++] = (char)code;
        else
            length += glv_utf8_write(code, out + length);
    }
    return length;
}

static size_t read_utf16(struct source *source, char *out, size_t room)
{
    struct utf16 *utf16 = (struct utf16 *)source;
    size_t length = convert(utf16, out, room);
    while (!length && !source_failed(source)) {
        size_t left = utf16->end - utf16->start;
        memmove(utf16->bytes, utf16->bytes + utf16->start, left);
        utf16->start = 0;
        utf16->end = left + utf16->below->read(utf16->below, utf16->bytes + left, sizeof utf16->bytes - left);
        if (utf16->end == left && left && !source_failed(source))
            glv_fault_set(source->fault, 0,
                          "the UTF-16 text is cut short in the middle of a character; copy the file again");
        if (utf16->end == left)
            break;
        length = convert(utf16, out, room);
    }
    return length;
}

struct source *glv_stage_utf16(struct source *below, bool big_endian)
{
    struct utf16 *utf16 = glv_stage_new(below->pool, below->fault, sizeof *utf16, read_utf16);
    if (!utf16)
        return NULL;
    utf16->below = below;
    utf16->big_endian = big_endian;
    return &utf16->source;
}
