/* One trace among the inputs: a file, or the folders of one CTF trace. */
#ifndef PAUSETRACE_CLI_READ_SOURCE_H
#define PAUSETRACE_CLI_READ_SOURCE_H

#include "cli/read/formats.h"
#include "cli/read/graph.h"
#include "cli/read/repair.h"
#include "converters/analysis/model/events.h"

/* A stream, by the number of the port that gives it. */
struct source_port {
    bool has_suspensions;
    bool cut; /* Its file is known to have lost its end. */
};

struct source {
    const struct format *format;
    GPtrArray *paths;   /* Owned: the file, or each rotated chunk. */
    char *capture;      /* Owned: the capture that it is part of, or NULL. */
    GPtrArray *repairs; /* Owned struct repair, for the chunks that are damaged. */

    /* Known once it has been probed. */
    bool probed;
    struct trace_facts facts;
    bool from_epoch;
    bool has_suspensions;
    GArray *ports; /* struct source_port */
};

struct source *source_create(const struct format *format, const char *path, const char *capture);
void source_destroy(struct source *source);

const char *source_path(const struct source *source);

/* A new map with what the source's component needs to find its input. */
bt_value *source_create_parameters(const struct source *source);

/* Reads the start of each stream, to learn what the trace is. A perf.data is scanned whole for that. */
bool source_probe(struct source *source, GError **error);

#endif
