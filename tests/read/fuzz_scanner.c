#include "agree.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    hold_scanner_to_jansson((const char *)data, size);
    return 0;
}
