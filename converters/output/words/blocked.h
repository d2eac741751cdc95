/* Words for `blocked` time whose kernel stack is known. */
#ifndef PAUSETRACE_OUTPUT_WORDS_BLOCKED_H
#define PAUSETRACE_OUTPUT_WORDS_BLOCKED_H

#include "converters/analysis/model/pause.h"

/* The longest stack of the reason that has most of the pause's `blocked` time, or NULL if none has. */
const struct blocked_stack *blocked_main(const struct pause *pause);

/* Such as "reading a swapped page", for g_free(). */
char *blocked_activity(const struct blocked_stack *blocked);

/* What to do about it, or NULL if the reason does not tell. */
const char *blocked_remedy(const struct blocked_stack *blocked);

#endif
