/*
 * Preloaded, this makes liblttng-ctl act as from 2.16 on. It refuses a channel named "metadata", and has a
 * function to choose the trace format, which writes the choice to the file `format`.
 */
#include <dlfcn.h>
#include <lttng/lttng.h>
#include <stdio.h>
#include <string.h>

#define VISIBLE __attribute__((visibility("default")))

/* Under a name of its own, as newer headers declare it with their types. */
VISIBLE int set_format(void *descriptor, int format) __asm__("lttng_session_descriptor_set_trace_format");

int set_format(void *descriptor __attribute__((unused)), int format)
{
    FILE *file = fopen("format", "we");

    if (!file)
        return -1;
    fputs(format == 1 ? "CTF 1.8" : "other", file);
    return fclose(file);
}

VISIBLE int lttng_enable_channel(struct lttng_handle *handle, struct lttng_channel *channel)
{
    int (*real)(struct lttng_handle * handle, struct lttng_channel * channel);

    *(void **)&real = dlsym(RTLD_NEXT, "lttng_enable_channel");
    return strcmp(channel->name, "metadata") ? real(handle, channel) : -LTTNG_ERR_INVALID_CHANNEL_NAME;
}
