/* Aborts if the scanner and Jansson read the same text differently. */
#ifndef GLV_TESTS_READ_AGREE_H
#define GLV_TESTS_READ_AGREE_H

#include <stddef.h>

/* The text as one value, and each of its lines as an event. Returns how many events the scanner took. */
size_t hold_scanner_to_jansson(const char *text, size_t length);

#endif
