/* The runtime's own events, for which a nettrace file gives only a number. ClrEtwAll.man defines them. */
#ifndef PAUSETRACE_NETTRACE_RUNTIME_EVENTS_H
#define PAUSETRACE_NETTRACE_RUNTIME_EVENTS_H

#include "converters/nettrace/fields.h"

/* As the runtime names them in its LTTng traces. */
#define NETTRACE_RUNTIME "DotNETRuntime"
#define NETTRACE_PRIVATE "DotNETRuntimePrivate"
#define NETTRACE_RUNDOWN "DotNETRuntimeRundown"

struct nettrace_runtime_event {
    const char *provider;
    uint32_t id;
    const char *name;
    const char *layout; /* NULL if only the name is known. */
};

/* Leaves out the "Microsoft-Windows-" of the runtime's providers. */
const char *nettrace_provider_name(const char *provider);

/* NULL if it is not known. */
const struct nettrace_runtime_event *nettrace_runtime_event_find(const char *provider, uint32_t id);

/* The payload of one version of an event that has a layout. A later version only adds fields at the end. */
struct nettrace_field *nettrace_runtime_event_fields(const struct nettrace_runtime_event *event,
                                                     uint32_t version, uint32_t pointer_bytes);

#endif
