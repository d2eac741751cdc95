#include "cli/read/progress.h"

#include <glib.h>
#include <stdio.h>
#include <unistd.h>

#define FIRST_DRAW_US 500000
#define REDRAW_US 100000
#define LINE_WIDTH 48

struct progress *progress_start(struct progress *progress)
{
    *progress = (struct progress){.next_us = g_get_monotonic_time() + FIRST_DRAW_US};
    return isatty(STDERR_FILENO) ? progress : NULL;
}

static void draw(struct progress *progress, const char *before, double amount, const char *after)
{
    char line[LINE_WIDTH + 1];

    if (g_get_monotonic_time() < progress->next_us)
        return;
    progress->next_us = g_get_monotonic_time() + REDRAW_US;
    progress->shown = true;
    g_snprintf(line, sizeof line, "pausetrace: %s%.0f%s", before, amount, after);
    fprintf(stderr, "\r%-*s", LINE_WIDTH, line);
}

void progress_show_bytes(void *data, uint64_t done_bytes, uint64_t total_bytes)
{
    draw(data, "scanning a trace, ", 100.0 * (double)done_bytes / (double)MAX(total_bytes, 1), "%");
}

void progress_show_time(void *data, int64_t epoch_ns)
{
    struct progress *progress = data;

    if (!progress->first_ns)
        progress->first_ns = epoch_ns;
    draw(progress, "read ", (double)(epoch_ns - progress->first_ns) / 1e9, " s of the trace");
}

void progress_clear(struct progress *progress)
{
    if (progress->shown)
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    progress->shown = false;
    progress->first_ns = 0;
}
