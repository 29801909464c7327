/* Decides FIFO queues, by the techniques in parts.h. */
#ifndef GLV_SEARCH_QUEUE_QUEUE_H
#define GLV_SEARCH_QUEUE_QUEUE_H

#include "search/technique.h"

technique glv_decide_queue;

#endif
