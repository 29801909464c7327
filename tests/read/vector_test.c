/* The vector forms against the portable one: every byte at every place, on two backgrounds. It needs no library, so
 * that it can be cross-compiled and run under an emulator. */
#include "read/vector.h"

#include <stdio.h>
#include <string.h>

static bool agree(const char *text, const char *other)
{
    return equal_run(text, other) == portable_equal_run(text, other) && digit_run(text) == portable_digit_run(text) &&
           letter_run(text) == portable_letter_run(text) && plain_run(text) == portable_plain_run(text);
}

int main(void)
{
    static const char backgrounds[][VECTOR_BYTES + 1] = {"0123456789012345", "abcdefghijklmnoz",
                                                         "0123 abc~\x7f!#[]\"\n"};
    for (size_t background = 0; background < 3; background++) {
        for (size_t place = 0; place < VECTOR_BYTES; place++) {
            for (int byte = 0; byte < 256; byte++) {
                char text[VECTOR_BYTES];
                memcpy(text, backgrounds[background], sizeof text);
                text[place] = (char)byte;
                if (!agree(text, backgrounds[background])) {
                    printf("the forms differ on byte %d at place %zu\n", byte, place);
                    return 1;
                }
            }
        }
    }
    return 0;
}
