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
#include "cli/record/lttng/session.h"

#define ARM_LIMIT_NS (30 * SECOND_NS)

/* Each ends something long, and has its length in a field. */
static const struct ending {
    const char *suffix; /* Of the trigger's name. */
    const char *event;
    const char *field;
} endings[] = {
    {"", "pausetrace:resume_begin", "pause_ns"},
    {SESSION_TRIGGER_SEPARATOR "stall", "pausetrace:stall_end", "stall_ns"},
};

/* The listener writes int64_t values: first an enum lttng_error_code, then when each pause or stall began. */
static void tell(int fd, int64_t value)
{
    if (write(fd, &value, sizeof value) < 0)
        _exit(EXIT_FAILURE);
}

static struct lttng_condition *describe(const struct ending *ending, const char *filter,
                                        int64_t slower_than_ns)
{
    g_autofree char *slow = g_strdup_printf("%s > %" PRId64 " && %s", ending->field, slower_than_ns, filter);
    struct lttng_event_rule *rule = lttng_event_rule_user_tracepoint_create();

    lttng_event_rule_user_tracepoint_set_name_pattern(rule, ending->event);
    lttng_event_rule_user_tracepoint_set_filter(rule, slow);

    struct lttng_condition *condition = lttng_condition_event_rule_matches_create(rule);
    lttng_condition_event_rule_matches_append_capture_descriptor(
        condition, lttng_event_expr_event_payload_field_create(ending->field));
    return condition;
}

static int64_t length_of(struct lttng_notification *notification)
{
    const struct lttng_evaluation *evaluation = lttng_notification_get_evaluation(notification);
    const struct lttng_event_field_value *values = NULL;
    const struct lttng_event_field_value *value = NULL;
    uint64_t length_ns = 0;

    if (!lttng_evaluation_event_rule_matches_get_captured_values(evaluation, &values) &&
        !lttng_event_field_value_array_get_element_at_index(values, 0, &value))
        lttng_event_field_value_unsigned_int_get_value(value, &length_ns);
    return (int64_t)MIN(length_ns, INT64_MAX);
}

G_NORETURN static void listen_and_tell(const char *session, const char *filter, int64_t slower_than_ns,
                                       int fd)
{
    struct lttng_notification_channel *channel =
        lttng_notification_channel_create(lttng_session_daemon_notification_endpoint);
    enum lttng_error_code code = channel ? LTTNG_OK : LTTNG_ERR_CONNECT_FAIL;

    for (size_t i = 0; code == LTTNG_OK && i < G_N_ELEMENTS(endings); i++) {
        g_autofree char *name = g_strconcat(session, endings[i].suffix, NULL);
        struct lttng_condition *condition = describe(&endings[i], filter, slower_than_ns);
        code = lttng_register_trigger_with_name(lttng_trigger_create(condition, lttng_action_notify_create()),
                                                name);
        if (code == LTTNG_OK && lttng_notification_channel_subscribe(channel, condition))
            code = LTTNG_ERR_CONNECT_FAIL;
    }
    tell(fd, code);
    while (code == LTTNG_OK) {
        struct lttng_notification *notification = NULL;
        if (lttng_notification_channel_get_next_notification(channel, &notification) < 0)
            break;

        /* With no notification, some were dropped: of pauses that are still in the ring. */
        int64_t start_ns = clock_now_ns() - (notification ? length_of(notification) : 0);
        tell(fd, MAX(start_ns, 0));
        lttng_notification_destroy(notification);
    }
    _exit(EXIT_SUCCESS);
}

bool trigger_init(struct trigger *trigger, const char *session, const char *filter, int64_t slower_than_ns,
                  GError **error)
{
    int ends[2];
    int64_t code = LTTNG_ERR_NO_SESSIOND;

    if (pipe2(ends, O_CLOEXEC))
        return FAIL(error, "cannot make a pipe: %s", g_strerror(errno));
    *trigger = (struct trigger){child_fork(SIGKILL), ends[0]};
    if (trigger->listener == 0)
        listen_and_tell(session, filter, slower_than_ns, ends[1]);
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
