#include "cli/record/lttng/trigger.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <lttng/lttng.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/os/child.h"
#include "cli/os/clock.h"

#define ARM_LIMIT_NS (30 * SECOND_NS)

/* The listener writes int64_t values: first an enum lttng_error_code, then when each pause began. */
static void tell(int fd, int64_t value)
{
    if (write(fd, &value, sizeof value) < 0)
        _exit(EXIT_FAILURE);
}

static struct lttng_condition *describe(const char *filter)
{
    struct lttng_event_rule *rule = lttng_event_rule_user_tracepoint_create();

    lttng_event_rule_user_tracepoint_set_name_pattern(rule, "pausetrace:resume_begin");
    lttng_event_rule_user_tracepoint_set_filter(rule, filter);

    struct lttng_condition *condition = lttng_condition_event_rule_matches_create(rule);
    lttng_condition_event_rule_matches_append_capture_descriptor(
        condition, lttng_event_expr_event_payload_field_create("pause_ns"));
    return condition;
}

static int64_t pause_ns_of(struct lttng_notification *notification)
{
    const struct lttng_evaluation *evaluation = lttng_notification_get_evaluation(notification);
    const struct lttng_event_field_value *values = NULL;
    const struct lttng_event_field_value *value = NULL;
    uint64_t pause_ns = 0;

    if (!lttng_evaluation_event_rule_matches_get_captured_values(evaluation, &values) &&
        !lttng_event_field_value_array_get_element_at_index(values, 0, &value))
        lttng_event_field_value_unsigned_int_get_value(value, &pause_ns);
    return (int64_t)MIN(pause_ns, INT64_MAX);
}

G_NORETURN static void listen_and_tell(const char *name, const char *filter, int fd)
{
    struct lttng_condition *condition = describe(filter);
    struct lttng_trigger *trigger = lttng_trigger_create(condition, lttng_action_notify_create());
    enum lttng_error_code code = lttng_register_trigger_with_name(trigger, name);
    struct lttng_notification_channel *channel =
        lttng_notification_channel_create(lttng_session_daemon_notification_endpoint);

    if (code == LTTNG_OK && (!channel || lttng_notification_channel_subscribe(channel, condition)))
        code = LTTNG_ERR_CONNECT_FAIL;
    tell(fd, code);
    while (code == LTTNG_OK) {
        struct lttng_notification *notification = NULL;
        if (lttng_notification_channel_get_next_notification(channel, &notification) < 0)
            break;

        /* With no notification, some were dropped: of pauses that are still in the ring. */
        int64_t start_ns = clock_now_ns() - (notification ? pause_ns_of(notification) : 0);
        tell(fd, MAX(start_ns, 0));
        lttng_notification_destroy(notification);
    }
    _exit(EXIT_SUCCESS);
}

bool trigger_init(struct trigger *trigger, const char *session, const char *filter, int64_t slower_than_ns,
                  GError **error)
{
    g_autofree char *slow = g_strdup_printf("pause_ns > %" PRId64 " && %s", slower_than_ns, filter);
    int ends[2];
    int64_t code = LTTNG_ERR_NO_SESSIOND;

    if (pipe2(ends, O_CLOEXEC))
        return FAIL(error, "cannot make a pipe: %s", g_strerror(errno));
    *trigger = (struct trigger){child_fork(SIGKILL), ends[0]};
    if (trigger->listener == 0)
        listen_and_tell(session, slow, ends[1]);
    close(ends[1]);
    if (clock_await_readable(trigger->fd, clock_now_ns() + ARM_LIMIT_NS) &&
        read(trigger->fd, &code, sizeof code) == sizeof code && code == LTTNG_OK)
        return true;
    return FAIL(error, "LTTng cannot watch for long pauses: %s", lttng_strerror((int)-code));
}

void trigger_finish(struct trigger *trigger)
{
    child_kill(&trigger->listener);
    if (trigger->fd >= 0)
        close(trigger->fd);
    *trigger = TRIGGER_NONE;
}

bool trigger_take(struct trigger *trigger, int64_t *start_ns, GError **error)
{
    while (clock_await_readable(trigger->fd, 0)) {
        int64_t heard_ns;
        if (read(trigger->fd, &heard_ns, sizeof heard_ns) != sizeof heard_ns)
            return FAIL(error, "lttng-sessiond is gone");
        *start_ns = MIN(*start_ns, heard_ns);
    }
    return true;
}
