#include "cli/record/lttng/channels.h"

#include <lttng/lttng.h>
#include <stdlib.h>

#include "cli/capture.h"
#include "cli/record/lttng/daemon.h"

#define KERNEL_CHANNEL "scheduler"

/* How long an event may stay in memory, and so how much is lost if the daemons are killed. */
#define FLUSH_PERIOD_US 1000000

/*
 * A consumer that the writer wakes takes a CPU in the middle of a pause. A ring of this size holds a period
 * of packed ranges, so a timer can wake it instead.
 */
#define READ_PERIOD_US 200000
#define READ_PERIOD_BYTES (32 << 20)

typedef struct lttng_handle handle;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(handle, lttng_destroy_handle)

/*
 * Not "pausetrace:*" with exclusions: `lttng list` crashes the session daemon of LTTng 2.13.9 on such a
 * rule.
 */
static const char *const pause_events[] = {"pausetrace:process",
                                           "pausetrace:suspend_*",
                                           "pausetrace:resume_*",
                                           "pausetrace:thread_*",
                                           "pausetrace:gc_*",
                                           "pausetrace:stall_*",
                                           "pausetrace:join",
                                           "pausetrace:tracer_time",
                                           "pausetrace:cgroup_counters",
                                           "pausetrace_inspect:survivors",
                                           "pausetrace_inspect:stack",
                                           "pausetrace_inspect:pinned",
                                           "pausetrace_inspect:*_name",
                                           NULL};
static const char *const plain_range_events[] = {"pausetrace:moved_range", "pausetrace:surviving_range",
                                                 "pausetrace:generations", NULL};
static const char *const packed_range_events[] = {"pausetrace_packed:*", "pausetrace:generations", NULL};

/* These can be many, so they go with the ranges if those have a channel. */
static const char *const allocation_events[] = {"pausetrace_inspect:allocation", NULL};

static const struct kernel_event {
    const char *name;
    const char *filter;
    bool interrupt;
} kernel_events[] = {
    {"sched_switch", NULL, false},
    {"sched_waking", NULL, false},
    {"sched_wakeup_new", NULL, false},
    {"sched_migrate_task", NULL, false},
    {"sched_process_fork", NULL, false},
    {"lttng_statedump_process_state", NULL, false},
    {"signal_generate", SUSPEND_SIGNAL_FILTER, false},
    {"irq_handler_entry", NULL, true},
    {"irq_handler_exit", NULL, true},
    {"irq_softirq_entry", NULL, true},
    {"irq_softirq_exit", NULL, true},
    {"x86_irq_vectors_local_timer_entry", NULL, true},
    {"x86_irq_vectors_local_timer_exit", NULL, true},
};

/* Buffers belong to the user and not the process, so that they outlive a crash and are shared by children. */
static handle *open_domain(const char *session, enum lttng_domain_type type)
{
    enum lttng_buffer_type owner = type == LTTNG_DOMAIN_KERNEL ? LTTNG_BUFFER_GLOBAL : LTTNG_BUFFER_PER_UID;
    return lttng_create_handle(session, &(struct lttng_domain){.type = type, .buf_type = owner});
}

static bool add_channel(handle *domain, const char *name, struct ring ring, bool overwrite, bool by_timer,
                        GError **error)
{
    struct lttng_channel *channel = lttng_channel_create(&domain->domain);

    g_strlcpy(channel->name, name, sizeof channel->name);
    channel->attr.subbuf_size = (uint64_t)ring.packet_bytes;
    channel->attr.num_subbuf = (uint64_t)ring.packets;
    channel->attr.overwrite = overwrite;
    channel->attr.switch_timer_interval = overwrite ? 0 : FLUSH_PERIOD_US;
    if (by_timer)
        channel->attr.read_timer_interval = READ_PERIOD_US;
    if (overwrite)
        channel->attr.output = LTTNG_EVENT_MMAP;

    int status = lttng_enable_channel(domain, channel);
    lttng_channel_destroy(channel);
    return daemon_check(status, "make its buffers", error);
}

static bool add_event(handle *domain, const char *channel, const char *name, const char *filter,
                      GError **error)
{
    struct lttng_event *event = lttng_event_create();

    event->type = LTTNG_EVENT_TRACEPOINT;
    event->loglevel = -1;
    g_strlcpy(event->name, name, sizeof event->name);

    int status = filter ? lttng_enable_event_with_filter(domain, event, channel, filter)
                        : lttng_enable_event(domain, event, channel);
    lttng_event_destroy(event);
    g_autofree char *what = g_strconcat("enable ", name, NULL);
    return daemon_check(status, what, error);
}

static struct lttng_process_attr_tracker_handle *open_tracker(const char *session)
{
    struct lttng_process_attr_tracker_handle *tracker = NULL;

    lttng_session_get_tracker_handle(session, LTTNG_DOMAIN_UST, LTTNG_PROCESS_ATTR_VIRTUAL_PROCESS_ID,
                                     &tracker);
    return tracker;
}

bool channels_admit(const char *session, pid_t pid, GError **error)
{
    struct lttng_process_attr_tracker_handle *tracker = open_tracker(session);
    enum lttng_tracking_policy policy = LTTNG_TRACKING_POLICY_INCLUDE_ALL;
    bool tracked = tracker && !lttng_process_attr_tracker_handle_get_tracking_policy(tracker, &policy) &&
                   (policy == LTTNG_TRACKING_POLICY_INCLUDE_SET ||
                    !lttng_process_attr_tracker_handle_set_tracking_policy(
                        tracker, LTTNG_TRACKING_POLICY_INCLUDE_SET)) &&
                   !lttng_process_attr_virtual_process_id_tracker_handle_add_pid(tracker, pid);

    lttng_process_attr_tracker_handle_destroy(tracker);
    return tracked || FAIL(error, "LTTng cannot limit the session to one process");
}

static bool add_events(handle *domain, const char *channel, const char *const *names, const char *filter,
                       GError **error)
{
    for (; *names; names++)
        if (!add_event(domain, channel, *names, filter, error))
            return false;
    return true;
}

static bool enable_ranges(handle *domain, const struct channel_plan *plan, GError **error)
{
    const char *const *names = plan->per_range ? plain_range_events : packed_range_events;
    struct ring ring = plan->rings[CHANNEL_RANGES];
    bool by_timer =
        !plan->overwrite && !plan->per_range && ring.packet_bytes * ring.packets >= READ_PERIOD_BYTES;

    return add_channel(domain, CAPTURE_RANGES_CHANNEL, ring, plan->overwrite, by_timer, error) &&
           add_events(domain, CAPTURE_RANGES_CHANNEL, names, plan->filter, error);
}

static bool enable_user_space(const char *session, const struct channel_plan *plan, GError **error)
{
    g_autoptr(handle) domain = open_domain(session, LTTNG_DOMAIN_UST);
    bool has_ranges = plan->rings[CHANNEL_RANGES].packets;

    if (!add_channel(domain, PAUSES_CHANNEL, plan->rings[CHANNEL_PAUSES], plan->overwrite, false, error))
        return false;

    /*
     * Without a timer of its own the metadata is written last, and a trace that is cut short has none.
     * LTTng 2.16 refuses the name, and a trace that ends normally is whole without it.
     */
    if (!plan->overwrite)
        add_channel(domain, "metadata", (struct ring){64 << 10, 2}, false, false, NULL);
    return (!plan->only_pid || channels_admit(session, plan->only_pid, error)) &&
           add_events(domain, PAUSES_CHANNEL, pause_events, plan->filter, error) &&
           (!has_ranges || enable_ranges(domain, plan, error)) &&
           add_events(domain, has_ranges ? CAPTURE_RANGES_CHANNEL : PAUSES_CHANNEL, allocation_events,
                      plan->filter, error);
}

static bool enable_kernel(const char *session, const struct channel_plan *plan, GError **error)
{
    g_autoptr(handle) domain = open_domain(session, LTTNG_DOMAIN_KERNEL);
    struct lttng_event_context pid = {.ctx = LTTNG_EVENT_CONTEXT_PID};

    if (!add_channel(domain, KERNEL_CHANNEL, plan->rings[CHANNEL_KERNEL], plan->overwrite, false, error) ||
        !daemon_check(lttng_add_context(domain, &pid, NULL, KERNEL_CHANNEL), "add the pid context", error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(kernel_events); i++) {
        const struct kernel_event *event = &kernel_events[i];
        bool wanted =
            (plan->interrupts || !event->interrupt) && g_strv_contains(plan->tracepoints, event->name);
        if (wanted && !add_event(domain, KERNEL_CHANNEL, event->name, event->filter, error))
            return false;
    }
    return true;
}

bool channels_enable(const char *session, const struct channel_plan *plan, GError **error)
{
    return enable_user_space(session, plan, error) &&
           (!plan->rings[CHANNEL_KERNEL].packets || enable_kernel(session, plan, error));
}

static int64_t lost_in_domain(const char *session, struct lttng_domain *type)
{
    g_autoptr(handle) domain = lttng_create_handle(session, type);
    struct lttng_channel *channels = NULL;
    int count = lttng_list_channels(domain, &channels);
    int64_t total = 0;

    for (int i = 0; i < count; i++) {
        uint64_t lost = 0;
        if (!lttng_channel_get_discarded_event_count(&channels[i], &lost))
            total += (int64_t)lost;
    }
    free(channels);
    return total;
}

int64_t channels_lost_events(const char *session)
{
    struct lttng_domain *domains = NULL;
    int count = lttng_list_domains(session, &domains);
    int64_t total = 0;

    for (int i = 0; i < count; i++)
        total += lost_in_domain(session, &domains[i]);
    free(domains);
    return total;
}
