/*
 * --format folded: surviving bytes as the lines that flame-graph tools read, "outermost;innermost;TYPE
 * BYTES". Without allocation sites, or for one GC, a line has the type alone.
 */
#include <inttypes.h>
#include <string.h>

#include "converters/base/error.h"
#include "converters/base/escape.h"
#include "converters/output/words/names.h"
#include "converters/output/writers.h"

/* A semicolon would start a frame, and a number after a space would be taken for a count. */
static void put_frame(FILE *file, const char *name)
{
    g_autofree char *safe = escape_terminal(name_or_unnamed(name));

    for (const char *at = safe; *at; at++) {
        bool before_number = *at == ' ' && !at[1 + strspn(at + 1, "0123456789.")];
        if (*at == ';' || before_number || (*at == '#' && at == safe))
            fprintf(file, "\\x%02x", (unsigned char)*at);
        else
            fputc(*at, file);
    }
}

static void put_line(FILE *file, const GArray *stack, const char *type, int64_t bytes)
{
    if (bytes <= 0)
        return;
    for (guint i = list_length(stack); i-- > 0;) {
        put_frame(file, *LIST_AT(stack, const char *, i));
        fputc(';', file);
    }
    put_frame(file, type);
    fprintf(file, " %" PRId64 "\n", bytes);
}

static bool has_sites(const struct output_job *job)
{
    return list_length(job->report->sites) && job->options->gc == UNKNOWN;
}

bool check_folded(const struct output_job *job, GError **error)
{
    int64_t samples = job->summary->survivor_samples;

    if (has_sites(job) || samples >= MIN_SURVIVOR_SAMPLES)
        return true;
    if (samples == UNKNOWN)
        return FAIL(error, "--format folded: the input does not say what survived; either no GC left enough "
                           "to sample, or it was not recorded with ranges and types "
                           "on (--allocations adds stacks)");
    return FAIL(error, "--format folded: the input has %" PRId64 " samples of survivors, and shares need %d",
                samples, MIN_SURVIVOR_SAMPLES);
}

void write_folded(const struct output_job *job)
{
    if (has_sites(job)) {
        LIST_EACH(const struct site, site, job->report->sites)
            put_line(job->file, site->stack, site->type, site->survived_bytes);
    } else {
        LIST_EACH(const struct survivor, survivor, job->summary->survivors)
            put_line(job->file, NULL, name_survivor(survivor->type), survivor->bytes);
    }
}
