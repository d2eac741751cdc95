#include "cli/record/kernel/perf_events.h"

#include <errno.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "cli/message.h"
#include "cli/record/lttng/channels.h"

#define DEFAULT_PARANOIA 2

static const struct event {
    const char *system;
    const char *name;
    const char *filter;
    bool interrupt;
} events[] = {
    {"sched", "sched_switch", NULL, false},
    {"sched", "sched_waking", NULL, false},
    {"sched", "sched_wakeup_new", NULL, false},
    {"sched", "sched_migrate_task", NULL, false},
    {"signal", "signal_generate", SUSPEND_SIGNAL_FILTER, false},
    {"irq", "irq_handler_entry", NULL, true},
    {"irq", "irq_handler_exit", NULL, true},
    {"irq", "softirq_entry", NULL, true},
    {"irq", "softirq_exit", NULL, true},
    {"irq_vectors", "local_timer_entry", NULL, true},
    {"irq_vectors", "local_timer_exit", NULL, true},
};

const char *perf_events_tracefs(void)
{
    static const char *const places[] = {"/sys/kernel/tracing", "/sys/kernel/debug/tracing"};
    struct statfs status;

    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        if (!statfs(places[i], &status) && status.f_type == TRACEFS_MAGIC)
            return places[i];
    return NULL;
}

int perf_events_paranoia(void)
{
    g_autofree char *text = NULL;

    if (!g_file_get_contents("/proc/sys/kernel/perf_event_paranoid", &text, NULL, NULL))
        return DEFAULT_PARANOIA;
    return (int)g_ascii_strtoll(text, NULL, 10);
}

/* NULL if the event is not wanted, or this kernel does not show it to this user. */
static char *read_format(const struct event *event, bool interrupts)
{
    const char *tracefs = perf_events_tracefs();
    char *format = NULL;

    if (tracefs && (interrupts || !event->interrupt)) {
        g_autofree char *path =
            g_build_filename(tracefs, "events", event->system, event->name, "format", NULL);
        g_file_get_contents(path, &format, NULL, NULL);
    }
    return format;
}

static void let_perf_mount_tracefs(void)
{
    char *command[] = {"perf", "record", "--dry-run", "-e", "sched:sched_switch", NULL};

    g_spawn_sync(NULL, command, NULL,
                 G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL,
                 NULL, NULL, NULL, NULL);
    if (perf_events_tracefs())
        message("perf has mounted tracefs on %s", perf_events_tracefs());
}

bool perf_events_check(GError **error)
{
    g_autofree char *program = g_find_program_in_path("perf");
    if (!program)
        return FAIL(error, "perf is not installed; on Debian: sudo apt install linux-perf; "
                           "on Ubuntu: sudo apt install linux-tools-$(uname -r)");

    if (geteuid() == 0 && !perf_events_tracefs())
        let_perf_mount_tracefs();

    g_autofree char *format = read_format(&events[0], false);
    if (format)
        return true;
    if (!perf_events_tracefs())
        return FAIL(error, "perf needs tracefs, which is not mounted; as root (in a container, with "
                           "CAP_SYS_ADMIN): mount -t tracefs tracefs /sys/kernel/tracing");
    if (geteuid() == 0)
        return FAIL(error, "perf finds no sched:sched_switch in %s", perf_events_tracefs());
    return FAIL(error,
                "perf is not allowed to trace the scheduler: this user cannot read %s; run pausetrace with "
                "sudo, or allow it with\nsudo mount -o remount,gid=$(id -g),mode=750 %s && "
                "sudo sysctl kernel.perf_event_paranoid=-1",
                perf_events_tracefs(), perf_events_tracefs());
}

void perf_events_add_options(GStrvBuilder *command, bool interrupts)
{
    for (const struct event *event = events; event < events + G_N_ELEMENTS(events); event++) {
        g_autofree char *format = read_format(event, interrupts);
        g_autofree char *selection = g_strdup_printf("--event=%s:%s", event->system, event->name);
        g_autofree char *filter = g_strconcat("--filter=", event->filter, NULL);
        if (format)
            g_strv_builder_add(command, selection);
        if (format && event->filter)
            g_strv_builder_add(command, filter);
    }
}

bool perf_events_copy_formats(const char *folder, bool interrupts, GError **error)
{
    for (const struct event *event = events; event < events + G_N_ELEMENTS(events); event++) {
        g_autofree char *format = read_format(event, interrupts);
        g_autofree char *place = g_build_filename(folder, "formats", event->system, event->name, NULL);
        g_autofree char *path = g_build_filename(place, "format", NULL);
        if (!format)
            continue;
        if (g_mkdir_with_parents(place, 0700))
            return FAIL(error, "cannot create %s: %s", place, g_strerror(errno));
        if (!g_file_set_contents_full(path, format, -1, G_FILE_SET_CONTENTS_NONE, 0600, error))
            return false;
    }
    return true;
}
