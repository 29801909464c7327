/* Decides a register in O(n log n) when no value is stored twice. */
#ifndef GLV_SEARCH_REGISTER_REGISTER_H
#define GLV_SEARCH_REGISTER_REGISTER_H

#include "search/technique.h"

technique glv_register_monitor;

#endif
