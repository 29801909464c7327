/* Decides a set, or a model that names the part of the state that each call touches, one key at a time. */
#ifndef GLV_SEARCH_SPLIT_H
#define GLV_SEARCH_SPLIT_H

#include "search/technique.h"

technique glv_split_by_key;

#endif
