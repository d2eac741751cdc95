/* Finishing functions for the events of tp/pausetrace_inspect.h that have sequences. */
#ifndef PAUSETRACE_PLUGIN_DIALECT_INSPECT_H
#define PAUSETRACE_PLUGIN_DIALECT_INSPECT_H

#include "converters/plugin/dialect/dialect.h"

void inspect_finish_survivors(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);
void inspect_finish_pinned(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);
void inspect_finish_stack(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);
void inspect_finish_allocation(struct dialect_state *state, const bt_field *payload, struct decoded *decoded);

#endif
