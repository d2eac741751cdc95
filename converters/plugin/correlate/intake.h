/*
 * Feeds babeltrace2's messages to the analysis: events by their dialects, and each stream's extent and
 * losses.
 */
#ifndef PAUSETRACE_PLUGIN_CORRELATE_INTAKE_H
#define PAUSETRACE_PLUGIN_CORRELATE_INTAKE_H

#include "converters/analysis/analysis.h"
#include "converters/plugin/dialect/dialect.h"

struct feed;

/* Borrows the analysis. */
struct feed *feed_create(bt_self_component *self, struct analysis *analysis);
void feed_destroy(struct feed *feed);

/* Takes a message, and says what it was if it is an event. Returns the wall-clock time reached. */
int64_t feed_take(struct feed *feed, const bt_message *message, struct decoded *decoded);

/* At the end: adds all that there is to say about the inputs and processes to a report. */
void feed_summarise(const struct feed *feed, struct report *report);

#endif
