/*
 * Carries the records of converters/analysis/model/schema.h in event fields of the same names.
 * CTF has no null, so an unknown number is -1 and an unknown string is empty. Enums go by name.
 * An optional list is a structure of `recorded`, 1 or 0, and `items`.
 */
#ifndef PAUSETRACE_PLUGIN_RECORD_FIELDS_H
#define PAUSETRACE_PLUGIN_RECORD_FIELDS_H

#include <babeltrace2/babeltrace.h>

#include "converters/analysis/model/schema.h"

#define PAUSE_EVENT "pausetrace:pause"
#define SUMMARY_EVENT "pausetrace:summary"

/* A new structure class. Without `detail`, the members that only pictures need are left out. */
bt_field_class *record_create_class(bt_self_component *self, bt_trace_class *trace_class,
                                    const struct schema *schema, bool detail);

/* `detail` must be as it was for the field's class. */
void record_write(const struct schema *schema, const void *record, bool detail, bt_field *field);

/* Initialises the record, for schema_finish(). What the field lacks is left unknown. */
void record_read(const struct schema *schema, const bt_field *field, void *record);

#endif
