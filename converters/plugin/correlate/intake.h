/*
 * Feeds babeltrace2's messages to the analysis: events by their dialects, and each stream's extent and
 * losses.
 */
#ifndef PAUSETRACE_PLUGIN_CORRELATE_INTAKE_H
#define PAUSETRACE_PLUGIN_CORRELATE_INTAKE_H

#include "converters/analysis/analysis.h"
#include "converters/plugin/dialect/dialect.h"

struct intake;

/* Borrows the analysis. */
struct intake *intake_create(bt_self_component *self, struct analysis *analysis);
void intake_destroy(struct intake *intake);

/* Takes a message, and says what it was if it is an event. Returns the wall-clock time reached. */
int64_t intake_take(struct intake *intake, const bt_message *message, struct decoded *decoded);

/* At the end: adds all that there is to say about the inputs and processes to a report. */
void intake_summarise(const struct intake *intake, struct report *report);

#endif
