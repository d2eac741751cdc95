#include "cli/record/target/environment.h"

#include <glob.h>
#include <string.h>

#include "cli/installation.h"
#include "cli/message.h"
#include "tp/launch.h"

#define NOTIFICATION_LIST "NOTIFICATION_PROFILERS"
#define NOTIFICATION_SWITCH "ENABLE_NOTIFICATION_PROFILERS"
#define TAG_OPTION "recording="

/* Every runtime reads the old prefix. From .NET 11 on, a variable with the new one comes first. */
#define OLD_PREFIX "CORECLR_"
#define NEW_PREFIX "DOTNET_"
static const char *const prefixes[] = {OLD_PREFIX, NEW_PREFIX};

/* The runtime prefers a path or a list for its architecture to the plain one. */
static const char *const suffixes[] = {"", "_64", "_ARM64"};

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

/* The value of the variable with this prefix, or NULL if it is not set or empty. */
static const char *find(char **environment, const char *prefix, const char *name)
{
    g_autofree char *variable = g_strconcat(prefix, name, NULL);
    const char *value = g_environ_getenv(environment, variable);

    return value && *value ? value : NULL;
}

/* As it is seen by a runtime that prefers this prefix. */
static const char *seen(char **environment, const char *prefix, const char *name)
{
    const char *value = find(environment, prefix, name);
    return value ? value : find(environment, OLD_PREFIX, name);
}

static bool is_on(char **environment, const char *prefix, const char *name)
{
    const char *value = seen(environment, prefix, name);
    return value && g_ascii_strtoull(value, NULL, 16) != 0;
}

/* The CLSID that some runtime would load into the main slot, another's rather than ours; or NULL. */
static const char *main_profiler(char **environment)
{
    const char *holder = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        const char *clsid = seen(environment, prefixes[i], "PROFILER");
        if (clsid && is_on(environment, prefixes[i], "ENABLE_PROFILING") &&
            (!holder || !strcmp(holder, PROFILER_MAIN_CLSID)))
            holder = clsid;
    }
    return holder;
}

bool environment_loads_profiler(char **environment)
{
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        const char *list = seen(environment, prefixes[i], NOTIFICATION_LIST);
        if (is_on(environment, prefixes[i], NOTIFICATION_SWITCH) && list &&
            strstr(list, PROFILER_NOTIFICATION_CLSID))
            return true;
    }
    return !g_strcmp0(main_profiler(environment), PROFILER_MAIN_CLSID);
}

bool environment_has_notification_profiler(char **environment)
{
    return is_on(environment, OLD_PREFIX, NOTIFICATION_SWITCH) ||
           is_on(environment, NEW_PREFIX, NOTIFICATION_SWITCH);
}

/* Of the spellings of a variable, the one that all runtimes read is always set, and the others if they would
 * beat it. */
static GStrv spellings(char **inherited, const char *name)
{
    g_autoptr(GStrvBuilder) found = g_strv_builder_new();

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        for (size_t j = 0; j < G_N_ELEMENTS(suffixes); j++) {
            g_autofree char *variable = g_strconcat(prefixes[i], name, suffixes[j], NULL);
            if (i + j == 0 || g_environ_getenv(inherited, variable))
                g_strv_builder_add(found, variable);
        }
    }
    return g_strv_builder_end(found);
}

static void set(GStrv *changes, const char *name, const char *value)
{
    *changes = g_environ_setenv(*changes, name, value, TRUE);
}

static void set_all(GStrv *changes, char **inherited, const char *name, const char *value)
{
    g_auto(GStrv) variables = spellings(inherited, name);

    for (char **variable = variables; *variable; variable++)
        set(changes, *variable, value);
}

static void take_main_slot(GStrv *changes, char **inherited, const char *path)
{
    set_all(changes, inherited, "ENABLE_PROFILING", "1");
    set_all(changes, inherited, "PROFILER", PROFILER_MAIN_CLSID);
    set_all(changes, inherited, "PROFILER_PATH", path);
}

/* Keeps the other entries of a list that is in force. The runtime ignores a last one with no semicolon. */
static void join_list(GStrv *changes, char **inherited, const char *name, const char *path)
{
    const char *old = g_environ_getenv(inherited, name);
    bool in_force =
        old && (g_str_has_prefix(name, NEW_PREFIX) ? is_on(inherited, NEW_PREFIX, NOTIFICATION_SWITCH)
                                                   : environment_has_notification_profiler(inherited));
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
    g_auto(GStrv) lists = spellings(inherited, NOTIFICATION_LIST);

    set_all(changes, inherited, NOTIFICATION_SWITCH, "1");
    for (char **list = lists; *list; list++)
        join_list(changes, inherited, *list, path);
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
        set_all(&changes, inherited, "ENABLE_PROFILING", "0");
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
