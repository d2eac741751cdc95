#include "cli/record/target/obstacles.h"

#include <string.h>
#include <unistd.h>

#include "cli/os/proc.h"
#include "cli/record/target/access_check.h"
#include "cli/record/target/attach.h"
#include "cli/record/target/diagnostics.h"
#include "cli/record/target/dotnet.h"
#include "cli/record/target/environment.h"
#include "converters/base/duration.h"
#include "converters/base/list.h"
#include "tp/launch.h"

/* A service manager starts the recorder as soon as it has forked the service, before there is a runtime. */
#define YOUNG_NS (5 * SECOND_NS)

/* The setting that turns off diagnostics, or this part of them, in the process's environment; or NULL. */
static char *find_switch(pid_t pid, const char *part)
{
    static const char *const prefixes[] = {"DOTNET_", "COMPlus_"};
    g_auto(GStrv) environment = proc_environment(pid);

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        g_autofree char *name = g_strconcat(prefixes[i], "EnableDiagnostics", part, NULL);
        if (!g_strcmp0(g_environ_getenv(environment, name), "0"))
            return g_strconcat(name, "=0", NULL);
    }
    return NULL;
}

static bool check_switch(pid_t pid, const char *part, GError **error)
{
    g_autofree char *setting = find_switch(pid, part);

    return !setting ||
           FAIL(error, "process %d has diagnostics turned off (%s); restart it without that", pid, setting);
}

bool obstacles_check_process(pid_t pid, GError **error)
{
    g_auto(GStrv) group = proc_status(pid, "Tgid");
    g_auto(GStrv) environment = proc_environment(pid);

    if (!group || !*group || !proc_start_ticks(pid))
        return FAIL(error, "there is no process %d", pid);
    if (g_ascii_strtoll(*group, NULL, 10) != pid)
        return FAIL(error, "%d is a thread of process %s; give --pid that", pid, *group);
    if (!environment)
        return FAIL(error, "no permission to attach to process %d; run pausetrace as its user, or as root",
                    pid);
    return true;
}

bool obstacles_check_socket(pid_t pid, GError **error)
{
    g_autofree char *socket_path = diagnostics_find_socket(pid);
    if (socket_path)
        return diagnostics_check_reach(pid, socket_path, error);

    enum dotnet_kind kind = dotnet_kind(pid);
    if (kind == DOTNET_NONE && !proc_has_thread(pid, ".NET"))
        return FAIL(error, "process %d is not a .NET process: it has not loaded CoreCLR", pid);
    if (!check_switch(pid, "", error) || !check_switch(pid, "_IPC", error))
        return false;
    if (kind == DOTNET_NATIVE_AOT)
        return FAIL(error,
                    "process %d is NativeAOT, and has no diagnostics socket: publish it with "
                    "-p:EventSourceSupport=true, and give it a TMPDIR that it can write to",
                    pid);
    return FAIL(error,
                "process %d has no diagnostics socket: diagnostics are off in its runtimeconfig.json, or it "
                "could not write to its TMPDIR",
                pid);
}

bool obstacles_may_pass(pid_t pid)
{
    g_auto(GStrv) environment = proc_environment(pid);
    int64_t age_ns = proc_age_ns(pid);

    if (!environment || age_ns <= 0 || age_ns > YOUNG_NS || !check_switch(pid, "", NULL))
        return false;
    if (environment_loads_profiler(environment))
        return !proc_has_library(pid, PROFILER_LIBRARY);

    g_autofree char *socket_path = diagnostics_find_socket(pid);
    return (!socket_path || !diagnostics_check_reach(pid, socket_path, NULL)) &&
           check_switch(pid, "_IPC", NULL);
}

bool obstacles_has_profiler_from_start(pid_t pid)
{
    g_auto(GStrv) environment = proc_environment(pid);

    return environment_loads_profiler(environment) && proc_has_library(pid, PROFILER_LIBRARY);
}

static bool check_kind(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return dotnet_kind(pid) != DOTNET_NATIVE_AOT ||
           FAIL(error, "process %d is NativeAOT, which takes no profiler; only a build for CoreCLR does",
                pid);
}

static bool check_c_library(pid_t pid, const struct settings *settings, GError **error)
{
    return settings->profiler_path || !dotnet_is_on_musl(pid) ||
           FAIL(error,
                "process %d runs on musl, as in Alpine, and the profiler is built for glibc; use an image "
                "with glibc, such as Debian's or Ubuntu's",
                pid);
}

static bool check_profiling(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return check_switch(pid, "_Profiler", error);
}

static bool check_old_lttng(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return !proc_has_library(pid, "liblttng-ust.so.0") ||
           FAIL(error,
                "process %d has loaded liblttng-ust.so.0, which cannot share a process with the "
                "profiler's " DAEMON_LIBRARY "; restart it with DOTNET_LTTng=0",
                pid);
}

static bool check_library(pid_t pid, const struct settings *settings, GError **error)
{
    g_autofree char *library = environment_profiler_path(settings, error);

    return library && access_check_library(pid, library, error);
}

static bool check_dependencies(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return access_check_dependencies(pid, error);
}

/* Which daemon another user's requests go to is known only once it runs. */
static bool check_daemon(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return geteuid() != 0 || access_check_daemon(pid, DAEMON_SYSTEM_RUN_FOLDER, error);
}

/* A daemon that runs already needs no program. */
static bool check_tools(G_GNUC_UNUSED pid_t pid, G_GNUC_UNUSED const struct settings *settings,
                        GError **error)
{
    g_autofree char *program = g_find_program_in_path("lttng-sessiond");
    g_autofree char *socket = daemon_find_socket(DAEMON_SYSTEM_RUN_FOLDER, &(struct stat){0});

    return program || socket ||
           FAIL(error, "lttng-sessiond is not installed; on Debian or Ubuntu: sudo apt install lttng-tools");
}

static bool check_shared_memory(pid_t pid, G_GNUC_UNUSED const struct settings *settings, GError **error)
{
    return proc_has_library(pid, DAEMON_LIBRARY) || access_check_shared_memory(pid, error);
}

enum weight {
    LIKELY,
    SURE,
    FINAL, /* Nothing after it is worth mending. */
};

static const struct check {
    const char *subject;
    const char *brief;
    bool (*run)(pid_t pid, const struct settings *settings, GError **error);
    enum weight weight;
    bool from_start; /* It matters to a process that started with the profiler too. */
} checks[] = {
    {"runtime", "is NativeAOT", check_kind, FINAL, false},
    {"C library", "runs on musl", check_c_library, FINAL, false},
    {"profiling", "has profiling turned off", check_profiling, SURE, false},
    {"liblttng-ust.so.0", "has loaded an older LTTng", check_old_lttng, SURE, false},
    {"profiler slot", "has a profiler already", attachment_check_slots, SURE, false},
    {"profiler", "cannot read the profiler library", check_library, SURE, false},
    {"libraries", "lacks LTTng's libraries", check_dependencies, LIKELY, false},
    {"LTTng", "cannot reach LTTng's socket", check_daemon, SURE, true},
    {"lttng-tools", "is on a host without LTTng", check_tools, LIKELY, true},
    {"/dev/shm", "cannot write to /dev/shm", check_shared_memory, SURE, false},
};

GArray *obstacles_to_profiler(pid_t pid, const struct settings *settings)
{
    bool preloaded = obstacles_has_profiler_from_start(pid);
    GArray *obstacles = NULL;

    for (const struct check *check = checks; check < checks + G_N_ELEMENTS(checks); check++) {
        g_autoptr(GError) error = NULL;
        if ((preloaded && !check->from_start) || check->run(pid, settings, &error))
            continue;
        *LIST_ADD(obstacles, struct obstacle) = (struct obstacle){
            check->subject, check->brief, g_strdup(error->message), check->weight != LIKELY};
        if (check->weight == FINAL)
            break;
    }
    return obstacles;
}

void obstacles_clear(GArray **obstacles)
{
    LIST_EACH(struct obstacle, obstacle, *obstacles)
        g_free(obstacle->text);
    list_clear(obstacles);
}

bool obstacles_any_sure(const GArray *obstacles)
{
    LIST_EACH(const struct obstacle, obstacle, obstacles)
        if (obstacle->sure)
            return true;
    return false;
}

char *obstacles_in_full(const GArray *obstacles)
{
    GString *text = g_string_new(NULL);

    LIST_EACH(const struct obstacle, obstacle, obstacles)
        g_string_append_printf(text, "%s%s", text->len ? "\n" : "", obstacle->text);
    return g_string_free(text, FALSE);
}

char *obstacles_in_brief(const GArray *obstacles)
{
    GString *text = g_string_new("it");
    guint count = list_length(obstacles);

    for (guint i = 0; i < count; i++)
        g_string_append_printf(text, "%s%s",
                               i == 0           ? " "
                               : i + 1 == count ? " and "
                                                : ", ",
                               LIST_AT(obstacles, struct obstacle, i)->brief);
    return g_string_free(text, FALSE);
}
