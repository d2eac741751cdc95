/* What differs between the two versions of babeltrace's message interchange protocol (MIP). */
#ifndef PAUSETRACE_PLUGIN_MIP_H
#define PAUSETRACE_PLUGIN_MIP_H

#include <babeltrace2/babeltrace.h>

/* A plugin built against 2.0 may be loaded by 2.1, but lacks the calls that MIP 1 needs. */
#ifdef HAVE_BABELTRACE_MIP1
#define MIP_HIGHEST 1
#else
#define MIP_HIGHEST 0
#endif

/* An array that has no length field. NULL if out of memory. */
bt_field_class *mip_create_dynamic_array(bt_self_component *self, bt_trace_class *trace_class,
                                         bt_field_class *element);

/* The clock's UUID or UID as text, to be freed with g_free(), or NULL if it has none. */
char *mip_clock_uuid(uint64_t mip_version, const bt_clock_class *clock_class);

/*
 * For a clock that several stream classes share. It stays nameless under MIP 1, where 2.1's CTF sink would
 * declare it once for each of them, with its name as the ID, and so write a trace that cannot be read.
 */
void mip_name_shared_clock(bt_self_component *self, bt_clock_class *clock_class, const char *name);

/*
 * Gives the clock an origin that no other has. Under MIP 1 that also ties together the CTF sink's copies
 * of it.
 */
void mip_set_own_origin(bt_self_component *self, bt_clock_class *clock_class);

/* The body of any class's "get supported MIP versions" method. */
bt_component_class_get_supported_mip_versions_method_status
mip_add_supported_versions(bt_integer_range_set_unsigned *versions);

#endif
