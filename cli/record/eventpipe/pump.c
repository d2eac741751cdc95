#include "cli/record/eventpipe/pump.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"
#include "cli/os/tree.h"
#include "cli/record/eventpipe/stream.h"
#include "cli/record/target/diagnostics.h"
#include "cli/record/target/dotnet.h"
#include "converters/base/list.h"

/* While a process is this young, its runtime is looked for and looked at more often. */
#define YOUNG_NS (2 * SECOND_NS)
#define YOUNG_SEARCH_PERIOD_NS (2 * MILLISECOND_NS)
#define SEARCH_PERIOD_NS (50 * MILLISECOND_NS)
#define YOUNG_REVIEW_PERIOD_NS (20 * MILLISECOND_NS)
#define REVIEW_PERIOD_NS (500 * MILLISECOND_NS)

/* A runtime that has sent nothing for this long has sent all that it had. */
#define QUIET_NS SECOND_NS

/* A runtime's clock is ours if its session began between our asking and our hearing, give or take this. */
#define CLOCK_TOLERANCE_NS MILLISECOND_NS

/* 16 MiB are promised, as with the profiler. The rest is for the GCs that pass before the session closes. */
#define LEAK_ALLOWANCE_BYTES (INT64_C(15) << 20)

struct pump {
    const struct pump_plan *plan;
    int control_fd; /* -1 once the recorder is gone. */
    struct pump_status status;
    int64_t started_ns;
    bool stopping;
    bool owes_answer; /* To PUMP_STOP. */

    pid_t pid; /* 0 until there is a journal. */
    struct journal journal;

    /* To change what is asked for, the next session opens before this one closes, and then takes over. */
    struct eventpipe_session session;
    struct eventpipe_session next;
    struct span served;  /* The present session's share of time. */
    int64_t deadline_ns; /* By when its stream must have ended. */
    bool changes_refused;

    int64_t heard_ns;
    int64_t review_ns;
    uint8_t buffer[65536];
    struct cursor unread;
};

static void fail(struct pump *pump, const char *text)
{
    if (!*pump->status.failure)
        g_strlcpy(pump->status.failure, text, sizeof pump->status.failure);
    pump->stopping = true;
}

static void answer(struct pump *pump, int64_t number)
{
    struct pump_status *status = &pump->status;
    const struct journal *journal = &pump->journal;

    status->answer = number;
    if (pump->pid) {
        status->pauses = journal->tracker.pauses;
        status->complete_ns = journal_complete_ns(journal);
        status->whole_since_ns = journal->backlog.whole_since_ns;
        status->lost_events = journal->lost_events;
        status->foreign_clock = !journal->on_our_clock;
    }
    send(pump->control_fd, status, sizeof *status, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static int64_t carry_out(struct pump *pump, const struct pump_request *request)
{
    struct backlog *backlog = &pump->journal.backlog;
    const GList *first;

    if (!pump->pid)
        return request->verb == PUMP_FIND ? NEVER_NS : 0;
    switch (request->verb) {
    case PUMP_FORGET:
        backlog_forget(backlog, request->number);
        return 0;
    case PUMP_SAVE:
        return journal_save(&pump->journal, request->path, request->number);
    case PUMP_FIND:
        first = request->number == NEVER_NS ? NULL : backlog_since(backlog, request->number + 1);
        return first ? ((const struct nettrace_record *)first->data)->time_ns : NEVER_NS;
    case PUMP_FIT:
        return backlog_fit_since(backlog, request->number);
    default:
        return 0;
    }
}

static void serve(struct pump *pump)
{
    struct pump_request request;

    if (recv(pump->control_fd, &request, sizeof request, 0) != sizeof request) {
        pump->control_fd = -1;
        pump->stopping = true;
    } else if (request.verb == PUMP_STOP && !pump->status.ended_ns) {
        pump->stopping = pump->owes_answer = true;
    } else {
        answer(pump, carry_out(pump, &request));
    }
}

static struct eventpipe_extras wanted_extras(struct pump *pump)
{
    const struct pump_plan *plan = pump->plan;
    const struct journal *journal = &pump->journal;

    pump->status.ranges_spent =
        plan->ranges && !plan->unlimited_ranges && journal->tracker.leaked_bytes >= LEAK_ALLOWANCE_BYTES;
    return (struct eventpipe_extras){
        .ranges = plan->ranges && !pump->status.ranges_spent,
        .joins = journal->server_gc &&
                 (plan->joins == JOINS_ON || (plan->joins == JOINS_AUTO && !journal->tracker.joins_costly)),
    };
}

static void stop_session(struct pump *pump)
{
    if (pump->deadline_ns != NEVER_NS)
        return;
    eventpipe_session_stop(&pump->session, pump->pid);
    pump->deadline_ns = clock_now_ns() + EVENTPIPE_LIMIT_NS;
}

static void change_session_if_due(struct pump *pump)
{
    struct eventpipe_extras wanted = wanted_extras(pump);

    if (pump->deadline_ns != NEVER_NS || pump->changes_refused ||
        (wanted.ranges == pump->session.extras.ranges && wanted.joins == pump->session.extras.joins))
        return;
    if (eventpipe_session_open(&pump->next, pump->pid, wanted, pump->plan->buffer_bytes, NULL)) {
        pump->served.end_ns = clock_now_ns();
        stop_session(pump);
    } else if (pump->status.ranges_spent && proc_start_ticks(pump->pid)) {
        fail(pump, "the runtime has leaked all that it may for ranges, and refuses a session without them");
    } else {
        pump->changes_refused = true;
    }
}

static void review(struct pump *pump, int64_t now_ns)
{
    struct journal *journal = &pump->journal;
    bool young = now_ns < journal->header.start_ns + YOUNG_NS && !journal->tracker.pauses;

    if (young && !journal->server_gc)
        journal->server_gc = dotnet_has_server_gc(pump->pid);
    thread_ids_look(&journal->ids);
    if (now_ns > pump->heard_ns + QUIET_NS)
        journal_settle(journal, NEVER_NS);
    if (!pump->stopping)
        change_session_if_due(pump);
    pump->review_ns = now_ns + (young ? YOUNG_REVIEW_PERIOD_NS : REVIEW_PERIOD_NS);
}

static void do_due_work(struct pump *pump)
{
    struct journal *journal = &pump->journal;
    int64_t now_ns = clock_now_ns();

    if (now_ns >= throttle_sampler_due_ns(&journal->sampler))
        throttle_sampler_read(&journal->sampler);
    if (now_ns >= pump->review_ns)
        review(pump, now_ns);
    if (journal->failure && !pump->stopping) {
        g_autofree char *text = g_strconcat("cannot write the events: ", g_strerror(journal->failure), NULL);
        fail(pump, text);
    }
    if (pump->stopping)
        stop_session(pump);
}

/* All else that the pump does, it does here, while the parser waits for its next bytes. */
static size_t read_stream(void *context, void *bytes, size_t size)
{
    struct pump *pump = context;

    while (!pump->unread.left) {
        struct pollfd watched[] = {{pump->session.fd, POLLIN, 0}, {pump->control_fd, POLLIN, 0}};
        int64_t due_ns = MIN(throttle_sampler_due_ns(&pump->journal.sampler), pump->review_ns);

        clock_poll(watched, G_N_ELEMENTS(watched), MIN(due_ns, pump->deadline_ns));
        if (watched[1].revents)
            serve(pump);
        if (watched[0].revents) {
            ssize_t count = recv(pump->session.fd, pump->buffer, sizeof pump->buffer, MSG_DONTWAIT);
            if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR))
                return 0;
            pump->unread = nettrace_cursor(pump->buffer, (size_t)MAX(count, 0));
            pump->heard_ns = clock_now_ns();
        }
        do_due_work(pump);
        if (clock_now_ns() >= pump->deadline_ns)
            return 0;
    }
    size = MIN(size, pump->unread.left);
    memcpy(bytes, cursor_take(&pump->unread, size), size);
    return size;
}

static int64_t begin_stream(void *context, const struct nettrace_header *header)
{
    struct pump *pump = context;
    int64_t shift_ns = proc_monotonic_offset_ns(getpid()) - proc_monotonic_offset_ns(pump->pid);
    int64_t asked_ns = pump->session.asked_ns;
    int64_t start_ns = header->start_ns + shift_ns;

    if (start_ns < asked_ns - CLOCK_TOLERANCE_NS || start_ns > clock_now_ns() + CLOCK_TOLERANCE_NS) {
        pump->journal.on_our_clock = false;
        shift_ns = asked_ns - header->start_ns;
    }
    journal_begin(&pump->journal, header, pump->session.extras, MAX(pump->served.start_ns, asked_ns));
    return shift_ns;
}

static void take_record(void *context, struct nettrace_record *record)
{
    struct pump *pump = context;
    bool is_loss = record->type.provider == NETTRACE_PROVIDER_HOST;

    if (is_loss || (record->time_ns >= pump->served.start_ns && record->time_ns < pump->served.end_ns))
        journal_add(&pump->journal, record);
    else
        g_free(record);
}

static void settle(void *context, int64_t until_ns)
{
    journal_settle(&((struct pump *)context)->journal, until_ns);
}

static void read_session(struct pump *pump)
{
    struct journal *journal = &pump->journal;

    pump->deadline_ns = NEVER_NS;
    pump->unread.left = 0;
    pump->heard_ns = clock_now_ns();

    enum stream_end end =
        stream_read(&(struct stream_reader){read_stream, begin_stream, take_record, settle, pump});
    if (end != STREAM_WHOLE)
        journal_break_off(journal);
    if (end == STREAM_DAMAGED)
        fail(pump, "the process sent something that is not a runtime's event stream");
    journal_settle(journal, NEVER_NS);

    /* A pause that spans the change has only some of its joins or ranges. */
    int64_t change_ns = pump->served.end_ns;
    if (pump->next.fd >= 0 && (end != STREAM_WHOLE || journal->tracker.open_start_ns != FOREVER))
        journal_lose(journal, (struct span){MIN(journal->backlog.settled_ns, change_ns - 1), change_ns});
    eventpipe_session_close(&pump->session, pump->pid);
    pump->session = pump->next;
    pump->next = EVENTPIPE_SESSION_NONE;
    pump->served = (struct span){change_ns, FOREVER};
}

static bool open_first_session(struct pump *pump, pid_t pid, GError **error)
{
    journal_init(&pump->journal, &pump->plan->journal, pid);
    if (eventpipe_session_open(&pump->session, pid, wanted_extras(pump), pump->plan->buffer_bytes, error))
        pump->pid = pid;
    else
        journal_finish(&pump->journal);
    return pump->pid;
}

static pid_t find_runtime(pid_t command)
{
    g_autoptr(GArray) family = proc_family(command);

    LIST_EACH(const pid_t, member, family) {
        g_autofree char *socket_path = diagnostics_find_socket(*member);
        if (socket_path)
            return *member;
    }
    return 0;
}

/* A runtime makes its socket a moment before it listens there, and may be about to end. */
static void await_runtime(struct pump *pump)
{
    int64_t deadline_ns = NEVER_NS;

    while (!pump->stopping) {
        g_autoptr(GError) error = NULL;
        pid_t pid = find_runtime(pump->plan->pid);
        if (pid && open_first_session(pump, pid, &error))
            return;

        int64_t now_ns = clock_now_ns();
        deadline_ns = pid ? MIN(deadline_ns, now_ns + EVENTPIPE_LIMIT_NS) : NEVER_NS;
        if (error && now_ns >= deadline_ns)
            fail(pump, error->message);
        else if (clock_await_readable(pump->control_fd,
                                      now_ns + (now_ns < pump->started_ns + YOUNG_NS ? YOUNG_SEARCH_PERIOD_NS
                                                                                     : SEARCH_PERIOD_NS)))
            serve(pump);
    }
}

void pump_run(const struct pump_plan *plan, int control_fd)
{
    g_autofree struct pump *pump = g_new0(struct pump, 1);
    g_autoptr(GError) error = NULL;

    pump->plan = plan;
    pump->control_fd = control_fd;
    pump->started_ns = clock_now_ns();
    pump->session = pump->next = EVENTPIPE_SESSION_NONE;
    pump->served = (struct span){0, FOREVER};
    if (plan->is_command)
        await_runtime(pump);
    else if (!open_first_session(pump, plan->pid, &error))
        fail(pump, error->message);

    /* A throttled runtime is slow to answer, and the cgroup was not read meanwhile. */
    if (!plan->is_command)
        pump->served.start_ns = clock_now_ns();
    while (pump->session.fd >= 0)
        read_session(pump);
    if (pump->pid)
        journal_end(&pump->journal);
    pump->status.ended_ns = clock_now_ns();
    if (pump->owes_answer)
        answer(pump, 0);
    while (pump->control_fd >= 0)
        serve(pump);
    if (plan->scratch)
        tree_remove(plan->scratch);
    if (pump->pid)
        journal_finish(&pump->journal);
}
