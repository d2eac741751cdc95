/* Thins a GC's runs of ranges to as many lines as a map can show. */
#ifndef PAUSETRACE_ANALYSIS_RUNTIME_MOVE_MAP_H
#define PAUSETRACE_ANALYSIS_RUNTIME_MOVE_MAP_H

#include <glib.h>

#define MOVE_MAP_LINES 200

/* Merges a list of struct move in place, by ever larger blocks of source and destination, and sorts it. */
void move_map_thin(GArray *moves);

#endif
