#include "cli/record/lttng/session.h"

#include <dlfcn.h>
#include <inttypes.h>
#include <lttng/lttng.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/os/identity.h"
#include "cli/os/proc.h"
#include "cli/os/tree.h"

/* The parts of a session's name. */
enum {
    NAME_PREFIX,
    NAME_TAG,
    NAME_NAMESPACE,
    NAME_PID,
    NAME_START,
    NAME_PARTS
};

struct request {
    const char *name;
    const char *output;
    const struct channel_plan *plan;
};

char *session_name(uint32_t tag)
{
    return g_strdup_printf("pausetrace-%08x-%" PRIu64 "-%d-%" PRIu64, tag, proc_pid_namespace(getpid()),
                           getpid(), proc_start_ticks(getpid()));
}

char *session_scratch_path(const char *name)
{
    return g_build_filename(g_get_tmp_dir(), name, NULL);
}

/* Some functions of liblttng-ctl return a positive code in place of a negative status. */
static bool check_code(enum lttng_error_code code, const char *what, GError **error)
{
    return daemon_check(code == LTTNG_OK ? 0 : -(int)code, what, error);
}

static struct lttng_session_descriptor *describe(const struct request *request)
{
    if (!request->output)
        return lttng_session_descriptor_snapshot_create(request->name);
    if (g_path_is_absolute(request->output))
        return lttng_session_descriptor_local_create(request->name, request->output);
    return lttng_session_descriptor_network_create(request->name, request->output, NULL);
}

/*
 * From 2.15 on LTTng writes CTF 2 unless told otherwise, which babeltrace 2.0 cannot read. The function is
 * looked up here because the library may be newer than the one that we were built with.
 */
static void ask_for_ctf_1_8(struct lttng_session_descriptor *descriptor)
{
    static const int ctf_1_8 = 1;
    int (*set_format)(struct lttng_session_descriptor * descriptor, int format);

    *(void **)&set_format = dlsym(RTLD_DEFAULT, "lttng_session_descriptor_set_trace_format");
    if (set_format)
        set_format(descriptor, ctf_1_8);
}

static bool start(const void *argument, G_GNUC_UNUSED GString *answer, GError **error)
{
    const struct request *request = argument;
    struct lttng_session_descriptor *descriptor = describe(request);

    if (!descriptor)
        return FAIL(error, "LTTng cannot write to '%s'", request->output);
    ask_for_ctf_1_8(descriptor);
    return check_code(lttng_create_session_ext(descriptor), "create a session", error) &&
           channels_enable(request->name, request->plan, error) &&
           daemon_check(lttng_start_tracing(request->name), "start tracing", error);
}

bool session_start(struct daemon *daemon, const char *name, const char *output,
                   const struct channel_plan *plan, GError **error)
{
    return daemon_call(daemon, start, &(struct request){name, output, plan}, NULL, error);
}

struct stand_in {
    const char *session;
    pid_t pid;
    bool has_roots_daemon;
};

/* The buffers are the user's, and outlive this child. It has no tracepoint, so nothing gets into them. */
static bool register_as_its_user(const void *argument, G_GNUC_UNUSED GString *answer, GError **error)
{
    const struct stand_in *stand_in = argument;

    /* With no home, the library makes no file to wait on for the user's own daemon. */
    if (stand_in->has_roots_daemon) {
        g_unsetenv("HOME");
        g_unsetenv("LTTNG_HOME");
    }
    g_setenv("LTTNG_UST_REGISTER_TIMEOUT", "15000", TRUE);
    return channels_admit(stand_in->session, getpid(), error) &&
           ((identity_assume_user(stand_in->pid) && dlopen(DAEMON_LIBRARY, RTLD_NOW)) ||
            FAIL(error, "cannot load liblttng-ust"));
}

void session_make_buffers(struct daemon *daemon, const char *name, pid_t pid)
{
    struct stand_in stand_in = {name, pid, !strcmp(daemon_run_folder(daemon), DAEMON_SYSTEM_RUN_FOLDER)};

    daemon_call(daemon, register_as_its_user, &stand_in, NULL, NULL);
}

static bool count_lost(const void *name, GString *answer, GError **error)
{
    struct lttng_domain *domains = NULL;

    if (!daemon_check(lttng_list_domains(name, &domains), "find the session", error))
        return false;
    g_string_printf(answer, "%" PRId64, channels_lost_events(name));
    return true;
}

bool session_check(struct daemon *daemon, const char *name, int64_t *lost_events, GError **error)
{
    g_autoptr(GString) answer = g_string_new(NULL);

    if (!daemon_call(daemon, count_lost, name, answer, error))
        return false;
    *lost_events = g_ascii_strtoll(answer->str, NULL, 10);
    return true;
}

static bool snapshot(const void *argument, G_GNUC_UNUSED GString *answer, GError **error)
{
    const struct request *request = argument;
    struct lttng_snapshot_output *output = lttng_snapshot_output_create();
    int status = g_path_is_absolute(request->output)
                     ? lttng_snapshot_output_set_local_path(request->output, output)
                     : lttng_snapshot_output_set_network_url(request->output, output);

    if (status >= 0)
        status = lttng_snapshot_record(request->name, output, 0);
    return status == -LTTNG_ERR_SNAPSHOT_NODATA || daemon_check(status, "take a snapshot", error);
}

bool session_snapshot(struct daemon *daemon, const char *name, const char *output, GError **error)
{
    return daemon_call(daemon, snapshot, &(struct request){name, output, NULL}, NULL, error);
}

static bool rotate(const void *name, GString *answer, GError **error)
{
    struct lttng_rotation_handle *rotation = NULL;
    enum lttng_rotation_state state = LTTNG_ROTATION_STATE_ONGOING;
    const struct lttng_trace_archive_location *location = NULL;
    const char *path = NULL;

    if (!daemon_check(lttng_rotate_session(name, NULL, &rotation), "rotate the trace", error))
        return false;
    while (state == LTTNG_ROTATION_STATE_ONGOING && clock_retry(NEVER_NS))
        if (lttng_rotation_handle_get_state(rotation, &state))
            state = LTTNG_ROTATION_STATE_ERROR;
    if (state != LTTNG_ROTATION_STATE_COMPLETED ||
        lttng_rotation_handle_get_archive_location(rotation, &location) ||
        lttng_trace_archive_location_local_get_absolute_path(location, &path))
        return FAIL(error, "LTTng did not finish rotating the trace");
    g_string_assign(answer, path);
    return true;
}

char *session_rotate(struct daemon *daemon, const char *name, GError **error)
{
    g_autoptr(GString) path = g_string_new(NULL);
    return daemon_call(daemon, rotate, name, path, error) ? g_strdup(path->str) : NULL;
}

static void remove_triggers(const char *name)
{
    g_autofree char *prefix = g_strconcat(name, SESSION_TRIGGER_SEPARATOR, NULL);
    struct lttng_triggers *triggers = NULL;
    unsigned count = 0;

    if (lttng_list_triggers(&triggers) == LTTNG_OK)
        lttng_triggers_get_count(triggers, &count);
    for (unsigned i = 0; i < count; i++) {
        const struct lttng_trigger *trigger = lttng_triggers_get_at_index(triggers, i);
        const char *trigger_name = NULL;
        if (!lttng_trigger_get_name(trigger, &trigger_name) &&
            (!strcmp(trigger_name, name) || g_str_has_prefix(trigger_name, prefix)))
            lttng_unregister_trigger(trigger);
    }
    lttng_triggers_destroy(triggers);
}

static bool end(const void *name, G_GNUC_UNUSED GString *answer, GError **error)
{
    struct lttng_destruction_handle *destruction = NULL;
    enum lttng_error_code result = LTTNG_ERR_UNK;

    remove_triggers(name);
    if (lttng_stop_tracing_no_wait(name) == 0)
        while (lttng_data_pending(name) == 1)
            clock_retry(NEVER_NS);
    if (!check_code(lttng_destroy_session_ext(name, &destruction), "end the session", error))
        return false;
    lttng_destruction_handle_wait_for_completion(destruction, -1);
    lttng_destruction_handle_get_result(destruction, &result);
    return check_code(result, "close the trace", error);
}

bool session_end(struct daemon *daemon, const char *name, GError **error)
{
    return daemon_call(daemon, end, name, NULL, error);
}

/* Of a recorder in another pid namespace nothing can be told, so its session stays. */
static bool is_abandoned(const char *name)
{
    g_auto(GStrv) parts = g_strsplit(name, "-", -1);
    guint64 numbers[NAME_PARTS];

    if (g_strv_length(parts) != NAME_PARTS || strcmp(parts[NAME_PREFIX], "pausetrace") != 0)
        return false;
    for (int part = NAME_TAG; part < NAME_PARTS; part++)
        if (!g_ascii_string_to_unsigned(parts[part], part == NAME_TAG ? 16 : 10, 0, G_MAXUINT64,
                                        &numbers[part], NULL))
            return false;
    return numbers[NAME_NAMESPACE] == proc_pid_namespace(getpid()) &&
           numbers[NAME_START] != proc_start_ticks((pid_t)numbers[NAME_PID]);
}

static bool name_abandoned(G_GNUC_UNUSED const void *argument, GString *answer, GError **error)
{
    struct lttng_session *sessions = NULL;
    int count = lttng_list_sessions(&sessions);

    for (int i = 0; i < count; i++)
        if (is_abandoned(sessions[i].name))
            g_string_append_printf(answer, "%s%s", answer->len ? " " : "", sessions[i].name);
    return daemon_check(count, "list its sessions", error);
}

static void remove_scratch(const char *name)
{
    g_autofree char *path = session_scratch_path(name);
    struct stat status;

    if (!lstat(path, &status) && S_ISDIR(status.st_mode) && status.st_uid == geteuid())
        tree_remove(path);
}

void session_clear_abandoned(struct daemon *daemon)
{
    g_autoptr(GString) answer = g_string_new(NULL);

    daemon_call(daemon, name_abandoned, NULL, answer, NULL);
    g_auto(GStrv) names = g_strsplit(answer->str, " ", -1);
    for (char **name = names; *name; name++) {
        if (session_end(daemon, *name, NULL))
            message("ended the LTTng session %s, which a killed recording left behind", *name);
        remove_scratch(*name);
    }
}
