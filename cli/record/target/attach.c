#include "cli/record/target/attach.h"

#include <string.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/libraries.h"
#include "cli/os/proc.h"
#include "cli/record/lttng/session.h"
#include "cli/record/target/access_check.h"
#include "cli/record/target/diagnostics.h"
#include "cli/record/target/environment.h"
#include "cli/record/target/file_limit.h"
#include "cli/record/target/obstacles.h"
#include "cli/record/target/wait_files.h"
#include "tp/launch.h"

/* The profiler has threads of this name while it is attached, and only then. */
#define PROFILER_THREAD "pausetrace"

/* liblttng-ust looks for a new daemon every 5 s if it cannot be woken. */
#define REGISTER_LIMIT_NS (12 * SECOND_NS)
#define LEAVING_LIMIT_NS (2 * SECOND_NS)
#define DETACH_LIMIT_NS (15 * SECOND_NS)

/* The profiler takes a moment to leave, and the runtime a few more to free its slot. */
#define SLOT_LIMIT_NS (6 * SECOND_NS)

/* The HRESULTs of a library that does not load, and of a runtime that has not finished starting. */
#define E_NO_LIBRARY 0x8007007EU
#define E_NOT_YET_AVAILABLE 0x8013135BU
#define E_RUNTIME_UNINITIALIZED 0x80131371U

/* Each instance that the runtime does not call keeps one of its 32 notification slots: see launch.h. */
#define MOST_UNCALLED 8

static const struct refusal {
    uint32_t result;
    const char *cause;
} refusals[] = {
    {PROFILER_E_ACTIVE,
     "the profiler slot is taken by another profiler; --ranges auto and events work beside one"},
    {PROFILER_E_DETACHING, "the profiler of an earlier recording is still leaving; try again"},
    {E_NO_LIBRARY,
     "it cannot load the profiler library, or liblttng-ust.so.1 and the others that this needs; "
     "install or mount them where the process can read them"},
    {E_RUNTIME_UNINITIALIZED, "its runtime has not finished starting; try again"},
    {E_NOT_YET_AVAILABLE, "its runtime has not finished starting; try again"},
    {0x80131376, "callbacks cannot be had while background GC is on; use --ranges events"},
    {0x80131379, "a background GC did not end in time; try again, or use --ranges events"},
    {0x80131515, "its runtime does not support this profiler; .NET 6 or later is needed"},
    {0x80004002, "its runtime does not support this profiler; .NET 6 or later is needed"},
};

/* False if the profiler is still in the process at the limit. */
static bool await_detach(pid_t pid, int64_t limit_ns)
{
    int64_t deadline_ns = clock_now_ns() + limit_ns;

    while (proc_has_thread(pid, PROFILER_THREAD))
        if (!clock_retry(deadline_ns))
            return false;
    return true;
}

/*
 * The library of a profiler that is not ours, for g_free(); or NULL. The runtime tells nobody which it has,
 * but each exports this function, as does only the debugger's library besides.
 */
static char *find_other_profiler(pid_t pid, const struct settings *settings)
{
    g_auto(GStrv) paths = libraries_exporting(pid, "DllGetClassObject");
    g_autofree char *own_name =
        g_path_get_basename(settings->profiler_path ? settings->profiler_path : PROFILER_LIBRARY);

    for (char **path = paths; *path; path++) {
        g_autofree char *name = g_path_get_basename(*path);
        if (!g_str_has_prefix(name, own_name) && !g_str_has_prefix(name, PROFILER_LIBRARY) &&
            !g_str_has_prefix(name, "libmscordbi.so"))
            return g_strdup(*path);
    }
    return NULL;
}

/* Leaving the main slot, even as a refusal, silences a profiler in a notification slot: see launch.h. */
bool attachment_check_slots(pid_t pid, const struct settings *settings, GError **error)
{
    if (!await_detach(pid, LEAVING_LIMIT_NS))
        return FAIL(error, "the profiler slot is taken: another recording is attached to process %d", pid);
    if (settings->ranges != RANGES_CALLBACKS)
        return true;

    g_auto(GStrv) environment = proc_environment(pid);
    g_autofree char *other = find_other_profiler(pid, settings);
    return (!other && !environment_has_notification_profiler(environment)) ||
           FAIL(error,
                "process %d has another profiler%s%s, which --ranges callbacks would silence or find in its "
                "slot; "
                "--ranges events works beside it",
                pid, other ? ", " : "", other ? other : "");
}

/* After a recording in the main slot, the runtime calls ours nowhere else. */
static bool fall_back_to_main_slot(pid_t pid, const struct settings *settings, struct attach_request *request,
                                   GError **error)
{
    g_autofree char *other = find_other_profiler(pid, settings);

    request->clsid = PROFILER_MAIN_CLSID;
    return !other || FAIL(error,
                          "process %d has another profiler, %s. Since an earlier recording with --ranges "
                          "callbacks, a new one "
                          "would silence it; only a restart fixes that",
                          pid, other);
}

bool attachment_init(struct attachment *attachment, pid_t pid, GError **error)
{
    while (obstacles_may_pass(pid))
        g_usleep(50 * G_TIME_SPAN_MILLISECOND);

    g_auto(GStrv) environment = proc_environment(pid);
    *attachment = (struct attachment){
        .pid = pid,
        .start_ticks = proc_start_ticks(pid),
        .preloaded = obstacles_has_profiler_from_start(pid),
        .preloaded_tag = environment_tag(g_environ_getenv(environment, PROFILER_OPTIONS_VARIABLE)),
    };
    return obstacles_check_process(pid, error);
}

bool attachment_is_alive(const struct attachment *attachment)
{
    return proc_start_ticks(attachment->pid) == attachment->start_ticks;
}

static bool await_registration(const struct attachment *attachment, struct daemon *daemon, GError **error)
{
    int64_t deadline_ns = clock_now_ns() + REGISTER_LIMIT_NS;

    if (daemon_hears(daemon, attachment->pid))
        return true;
    wait_files_wake(attachment->pid, daemon_run_folder(daemon));
    while (!daemon_hears(daemon, attachment->pid))
        if (!attachment_is_alive(attachment) || !clock_retry(deadline_ns))
            return FAIL(error, "process %d has the profiler, but does not connect to LTTng's daemon in %s",
                        attachment->pid, daemon_run_folder(daemon));
    return true;
}

static bool explain(pid_t pid, uint32_t result, GError **error)
{
    const char *cause = "its runtime refused the profiler";

    if (result == E_NO_LIBRARY && !access_check_dependencies(pid, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
        if (refusals[i].result == result)
            cause = refusals[i].cause;
    return FAIL(error, "cannot attach to process %d (0x%08X): %s", pid, result, cause);
}

static bool is_passing(pid_t pid, uint32_t result, unsigned *uncalled)
{
    return result == PROFILER_E_DETACHING || result == PROFILER_E_USE_MAIN || result == E_NOT_YET_AVAILABLE ||
           result == E_RUNTIME_UNINITIALIZED ||
           (result == 0 && !proc_has_thread(pid, PROFILER_THREAD) && ++*uncalled < MOST_UNCALLED) ||
           (result == PROFILER_E_ACTIVE && proc_has_library(pid, PROFILER_LIBRARY) &&
            !proc_has_thread(pid, PROFILER_THREAD));
}

static bool request_attach(pid_t pid, const struct settings *settings, struct attach_request *request,
                           GError **error)
{
    int64_t deadline_ns = clock_now_ns() + SLOT_LIMIT_NS;
    uint32_t result = 0;
    unsigned uncalled = 0;

    do {
        if (!diagnostics_attach(pid, request, &result, error))
            return false;
        if (result == PROFILER_E_USE_MAIN && !fall_back_to_main_slot(pid, settings, request, error))
            return false;
    } while (is_passing(pid, result, &uncalled) && clock_retry(deadline_ns));
    return result == 0 || explain(pid, result, error);
}

/* The first time, this also loads liblttng-ust, which must be kept from harming the process. */
static bool load(pid_t pid, const struct settings *settings, struct daemon *daemon, const char *session,
                 struct attach_request *request, GError **error)
{
    if (proc_has_library(pid, DAEMON_LIBRARY))
        return request_attach(pid, settings, request, error);
    if (!wait_files_make(pid, daemon_run_folder(daemon), error))
        return false;
    session_make_buffers(daemon, session, pid);

    struct file_limit_loan limit = file_limit_lower(pid, FILE_LIMIT_MOST);
    bool loaded = request_attach(pid, settings, request, error);
    file_limit_restore(&limit);
    return loaded;
}

bool attachment_load(struct attachment *attachment, const struct settings *settings, uint32_t tag,
                     struct daemon *daemon, const char *session, GError **error)
{
    pid_t pid = attachment->pid;

    if (!access_check_daemon(pid, daemon_run_folder(daemon), error))
        return false;

    /* A profiler that is loaded before its process knows of the session would detach again at once. */
    if (proc_has_library(pid, PROFILER_LIBRARY) && !await_registration(attachment, daemon, error))
        return false;
    if (attachment->preloaded) {
        message("process %d started with the profiler, so it keeps the profiler options that it had then",
                pid);
        return true;
    }

    bool callbacks = settings->ranges == RANGES_CALLBACKS;
    g_autofree char *library = environment_profiler_path(settings, error);
    g_autofree char *options = environment_profiler_options(settings, tag);
    struct attach_request request = {callbacks ? PROFILER_MAIN_CLSID : PROFILER_NOTIFICATION_CLSID, library,
                                     options};
    attachment->attached = library && load(pid, settings, daemon, session, &request, error);
    if (!attachment->attached)
        return false;
    if (!proc_has_thread(pid, PROFILER_THREAD))
        return FAIL(error,
                    "the runtime of process %d has loaded the profiler but does not call it, as happens once "
                    "another profiler has detached; only a restart fixes that",
                    pid);
    if (callbacks)
        message("--ranges callbacks turns background GC off until the recording ends");
    return await_registration(attachment, daemon, error);
}

void attachment_finish(struct attachment *attachment)
{
    if (attachment->attached && !await_detach(attachment->pid, DETACH_LIMIT_NS))
        message("the profiler is still in process %d; it leaves once no LTTng session takes its events",
                attachment->pid);
    attachment->attached = false;
}
