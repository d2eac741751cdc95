#include "cli/settings.h"

#include <limits.h>

#include "converters/base/error.h"

const char *const source_choices[] = {"auto", "profiler", "eventpipe", NULL};
const char *const ranges_choices[] = {"auto", "callbacks", "events", "off", NULL};
const char *const joins_choices[] = {"auto", "on", "off", NULL};
const char *const switch_choices[] = {"on", "off", NULL};
const char *const range_cost_choices[] = {"any", "low", NULL};

void settings_default_range_cost(struct settings *settings, enum range_cost_choice cost)
{
    if (settings->range_cost == RANGE_COST_UNSET)
        settings->range_cost = cost;
}

const char *settings_profiler_option(const struct settings *settings)
{
    static const char *const kernels[] = {"auto", "perf", "none", NULL};
    const struct {
        bool given;
        const char *name;
    } options[] = {
        {settings->ranges == RANGES_CALLBACKS, "--ranges callbacks"},
        {settings->per_range, "--per-range"},
        {settings->allocations, "--allocations"},
        {settings->profiler_path != NULL, "--profiler-path"},
        {settings->relay_url != NULL, "--relay"},
        {!g_strv_contains(kernels, settings->kernel), "a --kernel other than perf"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(options); i++)
        if (options[i].given)
            return options[i].name;
    return NULL;
}

bool settings_complete(struct settings *settings, char **operands, GError **error)
{
    settings->command = *operands ? operands : NULL;
    if (!settings->command && settings->pid < 0)
        return FAIL(error, "name a command after --, or a running process with --pid");
    if (settings->command && settings->pid >= 0)
        return FAIL(error, "give a command or --pid, not both");
    if (settings->pid == 0 || settings->pid > INT_MAX)
        return FAIL(error, "--pid: %" G_GINT64_FORMAT " is not a process id", settings->pid);
    if (settings->duration_ns == 0)
        return FAIL(error, "--duration: must be more than 0");
    if (settings->source == SOURCE_EVENTPIPE && settings_profiler_option(settings))
        return FAIL(error, "%s needs the profiler, and --source eventpipe has none",
                    settings_profiler_option(settings));
    if (settings->per_range && settings->ranges == RANGES_OFF)
        return FAIL(error, "--per-range makes no sense with --ranges off");
    if (settings->unlimited_ranges && settings->ranges == RANGES_OFF)
        return FAIL(error, "--unlimited-ranges makes no sense with --ranges off");
    if (settings->allocations && settings->ranges == RANGES_OFF)
        return FAIL(error, "--allocations needs ranges to tell what survives, and --ranges off has none");
    if (settings->interrupts && g_str_equal(settings->kernel, "none"))
        return FAIL(error, "--interrupts needs a kernel tracer, and --kernel none has none");
    if (settings->relay_url && !g_str_has_prefix(settings->relay_url, "net://") &&
        !g_str_has_prefix(settings->relay_url, "net6://"))
        return FAIL(error, "--relay: expected net://HOST[:CONTROL_PORT[:DATA_PORT]], not '%s'",
                    settings->relay_url);
    return true;
}
