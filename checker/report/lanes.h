/* The calls of a story as a diagram in ASCII. */
#ifndef GLV_REPORT_LANES_H
#define GLV_REPORT_LANES_H

#include "report/story.h"

#define STYLE_BOLD "\033[1m"
#define STYLE_WRONG "\033[1;31m"
#define STYLE_FAINT "\033[2m"
#define STYLE_HINT "\033[36m"
#define STYLE_END "\033[0m"

enum { TERMINAL_WIDTH = 100 };

/* Columns taken on a terminal, counting one for each character and none for a style. */
size_t glv_text_columns(const char *bytes, size_t length);

/* At most MAX_SHOWN + 1 lines. */
void glv_draw_lanes(const struct trial *trial, const struct story *story, bool colour, struct text *text);

#endif
