/* Tells a GC that had more to do from one that was slow for what it did. */
#ifndef PAUSETRACE_ANALYSIS_MODEL_WORK_H
#define PAUSETRACE_ANALYSIS_MODEL_WORK_H

#include <glib.h>

/* Sets the typical values and the finding of each GC in a list of struct pause. */
void work_compare(GArray *pauses);

#endif
