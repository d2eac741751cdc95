#include "cli/record/kernel/cgroups.h"

#include <string.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/container.h"
#include "cli/os/proc.h"
#include "cli/record/kernel/ctf_trace.h"
#include "converters/base/span.h"

#define CGROUPS_FOLDER "cgroups"

/* A process is mostly moved as it starts, so an older one is read again only this often. */
#define YOUNG_NS (3 * SECOND_NS)
#define RECHECK_NS (10 * SECOND_NS)

/* It began after the last look that did not show it, and ended before the first. */
struct stay {
    pid_t pid;
    struct span span;
    int64_t seen_ns;
    int64_t read_ns;
    char *cgroup;
    char *container;
};

struct cgroups {
    char *capture;
    GPtrArray *stays;    /* Owned, in the order of their starts. */
    GHashTable *current; /* pid to the stay that has not ended */
    int64_t looked_ns;
};

static const struct ctf_event_class events[] = {
    {"pausetrace_host:process_cgroup", "int32_t pid; string cgroup; string container; int32_t lasts_ms;"},
    {0},
};

static void destroy_stay(void *data)
{
    struct stay *stay = data;

    g_free(stay->cgroup);
    g_free(stay->container);
    g_free(stay);
}

/* `names` has the containers of the cgroups that this look has met. */
static void look_at(struct cgroups *cgroups, pid_t pid, int64_t now_ns, GHashTable *names)
{
    struct stay *stay = g_hash_table_lookup(cgroups->current, GINT_TO_POINTER(pid));
    bool due = !stay || now_ns < stay->span.start_ns + YOUNG_NS || now_ns > stay->read_ns + RECHECK_NS;
    g_autofree char *cgroup = due ? container_cgroup_of(pid) : NULL;

    if (cgroup && (!stay || strcmp(stay->cgroup, cgroup) != 0)) {
        void *name;
        if (stay)
            stay->span.end_ns = cgroups->looked_ns;
        if (!g_hash_table_lookup_extended(names, cgroup, NULL, &name))
            g_hash_table_insert(names, g_strdup(cgroup), name = container_name(cgroup, "/"));
        stay = g_new(struct stay, 1);
        *stay = (struct stay){pid, {cgroups->looked_ns, FOREVER}, 0, 0, g_strdup(cgroup), g_strdup(name)};
        g_ptr_array_add(cgroups->stays, stay);
        g_hash_table_insert(cgroups->current, GINT_TO_POINTER(pid), stay);
    }
    if (stay)
        stay->seen_ns = now_ns;
    if (stay && due)
        stay->read_ns = now_ns;
}

static gboolean end_if_gone(G_GNUC_UNUSED void *pid, void *data, void *now_ns)
{
    struct stay *stay = data;

    if (stay->seen_ns != *(int64_t *)now_ns)
        stay->span.end_ns = *(int64_t *)now_ns;
    return stay->span.end_ns != FOREVER;
}

static bool look(void *state, G_GNUC_UNUSED GError **error)
{
    struct cgroups *cgroups = state;
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    g_autoptr(GDir) entries = g_dir_open("/proc", 0, NULL);
    int64_t now_ns = clock_now_ns();

    for (const char *name; entries && (name = g_dir_read_name(entries));)
        if (g_ascii_isdigit(*name))
            look_at(cgroups, (pid_t)g_ascii_strtoll(name, NULL, 10), now_ns, names);
    g_hash_table_foreach_remove(cgroups->current, end_if_gone, &now_ns);
    cgroups->looked_ns = now_ns;
    return true;
}

static void *start(const struct tracer_request *request, GError **error)
{
    if (proc_pid_namespace(getpid()) != PROC_INITIAL_PID_NAMESPACE) {
        (void)FAIL(error, "in a pid namespace, /proc has other ids than the kernel's trace");
        return NULL;
    }

    struct cgroups *cgroups = g_new(struct cgroups, 1);
    *cgroups = (struct cgroups){g_strdup(request->capture), g_ptr_array_new_with_free_func(destroy_stay),
                                g_hash_table_new(NULL, NULL), clock_now_ns()};
    look(cgroups, NULL);
    return cgroups;
}

static void destroy(void *state)
{
    struct cgroups *cgroups = state;

    g_hash_table_unref(cgroups->current);
    g_ptr_array_unref(cgroups->stays);
    g_free(cgroups->capture);
    g_free(cgroups);
}

static void put_stay(struct ctf_stream *stream, const struct stay *stay, struct span saved)
{
    struct span span = span_clip(stay->span, saved);

    if (!span_length(span))
        return;
    ctf_put_event(stream, 0, span.start_ns);
    ctf_put_integer(stream, stay->pid);
    ctf_put_string(stream, stay->cgroup);
    ctf_put_string(stream, stay->container);
    ctf_put_integer(stream, (int32_t)MIN(span_length(span) / MILLISECOND_NS + 1, INT32_MAX));
}

static bool save(void *state, const char *capture, int64_t since_ns, GError **error)
{
    struct cgroups *cgroups = state;
    g_autofree char *folder = g_build_filename(capture, CGROUPS_FOLDER, NULL);
    struct ctf_trace *trace =
        ctf_trace_create(&(struct ctf_layout){"pausetrace-host", "", events}, NULL, INT64_MAX, NULL);

    look(cgroups, NULL);

    struct span saved = {CLAMP(since_ns, 0, cgroups->looked_ns), cgroups->looked_ns};
    if (cgroups->stays->len)
        saved.start_ns = MAX(saved.start_ns, ((struct stay *)cgroups->stays->pdata[0])->span.start_ns);

    struct ctf_stream *stream = ctf_trace_add_stream(trace, 0, saved.start_ns);
    for (guint i = 0; i < cgroups->stays->len; i++)
        put_stay(stream, cgroups->stays->pdata[i], saved);
    ctf_end_packet(stream, saved.end_ns);

    bool ok = ctf_trace_save(trace, folder, 0, error);
    ctf_trace_destroy(trace);
    return ok;
}

static void forget(void *state, int64_t before_ns)
{
    struct cgroups *cgroups = state;

    for (guint i = cgroups->stays->len; i-- > 0;)
        if (((struct stay *)cgroups->stays->pdata[i])->span.end_ns < before_ns)
            g_ptr_array_remove_index(cgroups->stays, i);
}

static bool stop(void *state, GError **error)
{
    const struct cgroups *cgroups = state;

    return !cgroups->capture || save(state, cgroups->capture, 0, error);
}

const struct tracer cgroups_companion = {
    .folder = CGROUPS_FOLDER,
    .start = start,
    .destroy = destroy,
    .check = look,
    .save = save,
    .forget = forget,
    .stop = stop,
};
