/* The page is page.html around one JSON value, which the scripts turn into elements with textContent alone. */
#ifndef GLV_REPORT_PAGE_PAGE_H
#define GLV_REPORT_PAGE_PAGE_H

#include "report/story.h"

/* What stands before and after the data; made by Assets.cmake. */
extern const unsigned char glv_page_head[];
extern const unsigned char glv_page_tail[];

/* The calls of an object that a page shows. */
struct window {
    struct events calls; /* the most interesting first, starting with the shown calls */
    bool *wanted;        /* for each event of the object */
    uint32_t *rank;      /* for each event, how many start before it */
};

/* Around the shown calls of a violation, where an undecided search stopped, or at the start. False if memory is
 * refused. */
bool glv_choose_window(const struct finding *finding, uint32_t limit, struct pool *pool, struct window *window);

/* Writes JSON that is safe inside a script element. */
struct writer {
    struct text *text;
    struct text words; /* gathers the next string */
};

/* Writes ,"key":"words" and empties the words. */
void glv_page_field(struct writer *writer, const char *key);

/* Writes the "calls" and "notes" of an object: its shown calls, and others for as long as the text is shorter than
 * `end`. */
void glv_page_calls(struct writer *writer, const struct trial *trial, const struct finding *finding, size_t end);

#endif
