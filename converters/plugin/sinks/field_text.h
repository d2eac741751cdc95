/* Writes any field as compact text that is safe in a terminal. */
#ifndef PAUSETRACE_PLUGIN_SINKS_FIELD_TEXT_H
#define PAUSETRACE_PLUGIN_SINKS_FIELD_TEXT_H

#include <babeltrace2/babeltrace.h>
#include <glib.h>

/* Appends " NAME=VALUE" for each member of a structure, which may be NULL. */
void field_text_append_members(GString *text, const bt_field *structure);

void field_text_append_name(GString *text, const char *name);

#endif
