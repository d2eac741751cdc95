#include "cli/read/formats.h"

#include <glib.h>

#include "converters/plugin/api/recognise.h"

static bool is_ctf(const char *folder)
{
    g_autofree char *metadata = g_build_filename(folder, "metadata", NULL);

    return g_file_test(metadata, G_FILE_TEST_IS_REGULAR);
}

static const struct format perf = {
    .recognise = perf_source_recognises,
    .is_superseded = perf_source_passes_over,
    .component = "source.pausetrace.perf",
    .clock = FORMAT_CLOCK_SET,
    .clock_advice = "record it with 'perf record -k mono'",
    .skips_to_windows = true,
    .scheduler_only = true,
};

static const struct format nettrace = {
    .recognise = nettrace_source_recognises,
    .component = "source.pausetrace.nettrace",
    .clock = FORMAT_CLOCK_SET,
    .has_other_events = true,
};

static const struct format ctf = {
    .recognise = is_ctf,
    .component = "source.ctf.fs",
    .clock = FORMAT_CLOCK_SHIFTED,
    .needs_salvage = true,
};

/* The first to recognise an input reads it. */
static const struct format *const formats[] = {&perf, &nettrace, &ctf};

const struct format *format_recognise(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i]->recognise(path))
            return formats[i];
    return NULL;
}

bool format_is_superseded(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i]->is_superseded && formats[i]->is_superseded(path))
            return true;
    return false;
}

const struct format *format_of_standard_input(void)
{
    return &perf;
}
