/* Like GLib, we end the process when memory runs out. */
#ifndef PAUSETRACE_PLUGIN_API_MEMORY_H
#define PAUSETRACE_PLUGIN_API_MEMORY_H

#include <glib.h>

/* For the status of a babeltrace call that can fail in no other way. */
static inline void must_succeed(int status)
{
    if (G_UNLIKELY(status != 0))
        g_error("out of memory");
}

static inline void *must_exist(void *created)
{
    must_succeed(created == NULL);
    return created;
}

#endif
