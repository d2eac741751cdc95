#include "cli/record/target/environment.h"

#include <glob.h>
#include <string.h>

#include "cli/installation.h"
#include "cli/message.h"
#include "tp/launch.h"

#define NOTIFICATION_LIST "CORECLR_NOTIFICATION_PROFILERS"
#define TAG_OPTION "recording="

/* The runtime prefers a variable with one of these endings to the plain one. */
static const char *const architecture_suffixes[] = {"_64", "_ARM64"};

char *environment_profiler_path(const struct settings *settings, GError **error)
{
    return settings->profiler_path ? g_canonicalize_filename(settings->profiler_path, NULL)
                                   : installation_profiler_path(error);
}

char *environment_profiler_options(const struct settings *settings, uint32_t tag)
{
    GString *options = g_string_new(NULL);

    g_string_printf(options, "ranges=%s,range_cost=%s,joins=%s,types=%s,stacks=%s",
                    ranges_choices[settings->ranges], range_cost_choices[settings->range_cost],
                    joins_choices[settings->joins], switch_choices[settings->types],
                    switch_choices[settings->stacks]);
    if (settings->unlimited_ranges)
        g_string_append(options, ",range_limit=off");
    if (settings->allocations)
        g_string_append(options, ",allocations=on");
    if (tag)
        g_string_append_printf(options, "," TAG_OPTION "%08x", tag);
    return g_string_free(options, FALSE);
}

uint32_t environment_tag(const char *options)
{
    const char *option = options ? strstr(options, TAG_OPTION) : NULL;
    return option ? (uint32_t)g_ascii_strtoull(option + strlen(TAG_OPTION), NULL, 16) & INT32_MAX : 0;
}

static bool is_on(char **environment, const char *name)
{
    const char *value = g_environ_getenv(environment, name);
    return value && g_ascii_strtoull(value, NULL, 16) != 0;
}

/* The CLSID that is to be loaded into the main slot, or NULL. */
static const char *main_profiler(char **environment)
{
    const char *clsid = g_environ_getenv(environment, "DOTNET_PROFILER");

    if (clsid && *clsid && is_on(environment, "DOTNET_ENABLE_PROFILING"))
        return clsid;
    clsid = g_environ_getenv(environment, "CORECLR_PROFILER");
    return clsid && *clsid && is_on(environment, "CORECLR_ENABLE_PROFILING") ? clsid : NULL;
}

bool environment_loads_profiler(char **environment)
{
    const char *list = g_environ_getenv(environment, NOTIFICATION_LIST);

    return !g_strcmp0(main_profiler(environment), PROFILER_MAIN_CLSID) ||
           (environment_has_notification_profiler(environment) && list &&
            strstr(list, PROFILER_NOTIFICATION_CLSID));
}

bool environment_has_notification_profiler(char **environment)
{
    return is_on(environment, "CORECLR_ENABLE_NOTIFICATION_PROFILERS");
}

static void set(GStrv *changes, const char *name, const char *value)
{
    *changes = g_environ_setenv(*changes, name, value, TRUE);
}

static void take_main_slot(GStrv *changes, char **inherited, const char *path)
{
    set(changes, "CORECLR_ENABLE_PROFILING", "1");
    set(changes, "CORECLR_PROFILER", PROFILER_MAIN_CLSID);
    set(changes, "CORECLR_PROFILER_PATH", path);
    for (size_t i = 0; i < G_N_ELEMENTS(architecture_suffixes); i++) {
        g_autofree char *name = g_strconcat("CORECLR_PROFILER_PATH", architecture_suffixes[i], NULL);
        if (g_environ_getenv(inherited, name))
            set(changes, name, path);
    }
}

/* Keeps the other entries of a list that is in force. The runtime ignores a last one with no semicolon. */
static void join_list(GStrv *changes, char **inherited, const char *name, const char *path)
{
    const char *old = g_environ_getenv(inherited, name);
    bool in_force = old && environment_has_notification_profiler(inherited);
    g_auto(GStrv) entries = g_strsplit(in_force ? old : "", ";", -1);
    g_autoptr(GString) list = g_string_new(NULL);

    for (char **entry = entries; *entry; entry++)
        if (**entry && !strstr(*entry, PROFILER_NOTIFICATION_CLSID) &&
            !strstr(*entry, PROFILER_PLACEHOLDER_CLSID))
            g_string_append_printf(list, "%s;", *entry);
    if (main_profiler(inherited) && strcmp(main_profiler(inherited), PROFILER_MAIN_CLSID) != 0)
        g_string_append_printf(list, "%s=%s;", path, PROFILER_PLACEHOLDER_CLSID);
    g_string_append_printf(list, "%s=%s;", path, PROFILER_NOTIFICATION_CLSID);
    set(changes, name, list->str);
}

static void take_notification_slot(GStrv *changes, char **inherited, const char *path)
{
    set(changes, "CORECLR_ENABLE_NOTIFICATION_PROFILERS", "1");
    join_list(changes, inherited, NOTIFICATION_LIST, path);
    for (size_t i = 0; i < G_N_ELEMENTS(architecture_suffixes); i++) {
        g_autofree char *name = g_strconcat(NOTIFICATION_LIST, architecture_suffixes[i], NULL);
        if (g_environ_getenv(inherited, name))
            join_list(changes, inherited, name, path);
    }
}

bool environment_has_old_lttng(void)
{
    glob_t found;
    bool installed =
        !glob("{,/usr,/usr/local}/lib{,64,/*-linux-*}/liblttng-ust.so.0", GLOB_BRACE, NULL, &found);

    globfree(&found);
    return installed;
}

static bool can_load(const struct settings *settings, const char *path, const char *rival, GError **error)
{
    if (settings->ranges == RANGES_CALLBACKS && rival)
        return FAIL(error,
                    "--ranges callbacks needs the main profiler slot, which the profiler %s has taken; "
                    "--ranges events works beside it",
                    rival);
    if (settings->ranges != RANGES_CALLBACKS && strpbrk(path, ";="))
        return FAIL(error, "the runtime cannot load a profiler whose path has ';' or '=': %s", path);
    return true;
}

GStrv environment_changes(const struct settings *settings, uint32_t tag, char **inherited, GError **error)
{
    g_autofree char *path = environment_profiler_path(settings, error);
    const char *holder = main_profiler(inherited);
    const char *rival = g_strcmp0(holder, PROFILER_MAIN_CLSID) ? holder : NULL;

    if (!path || !can_load(settings, path, rival, error))
        return NULL;

    GStrv changes = NULL;
    if (settings->ranges == RANGES_CALLBACKS || (settings->ranges == RANGES_AUTO && !rival))
        take_main_slot(&changes, inherited, path);
    else if (holder && !rival)
        set(&changes, "CORECLR_ENABLE_PROFILING", "0");
    if (settings->ranges == RANGES_CALLBACKS)
        message("--ranges callbacks turns background GC off for the life of the process");
    else
        take_notification_slot(&changes, inherited, path);

    g_autofree char *options = environment_profiler_options(settings, tag);
    set(&changes, PROFILER_OPTIONS_VARIABLE, options);
    if (environment_has_old_lttng())
        set(&changes, "DOTNET_LTTng", "0");
    return changes;
}
