/*
 * Makes an LTTng trace with a torn stream readable. source.ctf.fs refuses a whole trace for one short file,
 * so it is given a stand-in: a temporary folder of links, with mended copies of the torn files.
 * The original is never touched.
 */
#ifndef PAUSETRACE_CLI_READ_REPAIR_H
#define PAUSETRACE_CLI_READ_REPAIR_H

#include "converters/analysis/model/report.h"

struct repair {
    char *original;
    char *folder;
    GPtrArray *cut; /* Owned: the names of the files that have lost their ends. */
};

/* Sets `repair` to NULL if the trace needs none. Warns of streams of which nothing is left. */
bool repair_create(const char *trace, struct repair **repair, struct report *warnings, GError **error);

/* Removes the stand-in. */
void repair_destroy(struct repair *repair);

/* Whether the stream that is named for this file, its first, ends in one that was cut. */
bool repair_has_cut(const struct repair *repair, const char *stream_path);

#endif
