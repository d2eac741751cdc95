#include "cli/record/eventpipe/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/cpus.h"
#include "cli/os/proc.h"
#include "cli/record/target/dotnet.h"

#define BOOT_ID_FILE "/proc/sys/kernel/random/boot_id"

/* A pause that has not ended after this long holds nothing back any more. */
#define LONGEST_PAUSE_NS (120 * SECOND_NS)

static const struct nettrace_record_type stall_begin = {NETTRACE_PROVIDER_PRIVATE, 0, ALLOCATION_WAIT_BEGIN};

void journal_init(struct journal *journal, const struct journal_plan *plan, pid_t pid)
{
    *journal = (struct journal){
        .plan = *plan,
        .pid = pid,
        .header = {.pointer_bytes = sizeof(void *),
                   .start_ns = clock_now_ns(),
                   .clock_offset_ns = g_get_real_time() * MICROSECOND_NS - clock_now_ns(),
                   .pid = proc_inner_pid(pid),
                   .cpus = cpus_online()},
        .comm = proc_read(pid, "comm"),
        .runtime = dotnet_version(pid),
        .has_stalls = dotnet_kind(pid) == DOTNET_CORECLR,
        .server_gc = dotnet_has_server_gc(pid),
        .on_our_clock = true,
        .has_kernel_ids = proc_pid_namespace(getpid()) == PROC_INITIAL_PID_NAMESPACE,
    };
    if (journal->comm)
        g_strchomp(journal->comm);
    if (g_file_get_contents(BOOT_ID_FILE, &journal->boot_id, NULL, NULL))
        g_strchomp(journal->boot_id);
    thread_ids_init(&journal->ids, pid);
    throttle_sampler_init(&journal->sampler, pid);
    pause_tracker_init(&journal->tracker);
    backlog_init(&journal->backlog, plan->memory_bytes);
}

void journal_end(struct journal *journal)
{
    journal_settle(journal, NEVER_NS);
    if (journal->file)
        journal->failure = nettrace_output_end(journal->file);
    g_clear_pointer(&journal->file, nettrace_output_destroy);
}

void journal_finish(struct journal *journal)
{
    nettrace_output_destroy(journal->file);
    backlog_finish(&journal->backlog);
    pause_tracker_finish(&journal->tracker);
    throttle_sampler_finish(&journal->sampler);
    thread_ids_finish(&journal->ids);
    g_free(journal->comm);
    g_free(journal->runtime);
    g_free(journal->boot_id);
}

static bool tells_ids(const struct journal *journal)
{
    return journal->has_kernel_ids && journal->on_our_clock;
}

/* A process that is starting has no Server GC threads yet, so only its first pause shows that it has none. */
static struct nettrace_record *describe(const struct journal *journal, int64_t time_ns)
{
    const int64_t numbers[] = {
        tells_ids(journal) ? journal->pid : -1,
        journal->server_gc        ? 1
        : journal->tracker.pauses ? 0
                                  : -1,
        journal->extras.ranges ? TP_RANGES_EVENTS : TP_RANGES_OFF,
        journal->extras.joins,
    };

    return nettrace_record_create_host(NETTRACE_HOST_PROCESS, time_ns, 0, numbers, G_N_ELEMENTS(numbers),
                                       (const char *[]){journal->comm, journal->runtime, journal->boot_id});
}

static struct nettrace_output *begin_file(const struct journal *journal, int fd, int64_t start_ns)
{
    struct nettrace_header header = journal->header;
    g_autofree struct nettrace_record *process = describe(journal, start_ns);

    header.start_ns = start_ns;

    struct nettrace_output *output = nettrace_output_create(fd, &header);
    if (journal->has_stalls)
        nettrace_output_declare(output, stall_begin);
    nettrace_output_add(output, process);
    return output;
}

static void put(struct journal *journal, struct nettrace_record *record)
{
    if (journal->plan.file_fd < 0) {
        backlog_keep(&journal->backlog, record);
        return;
    }
    if (journal->file)
        nettrace_output_add(journal->file, record);
    g_free(record);
}

void journal_begin(struct journal *journal, const struct nettrace_header *header,
                   struct eventpipe_extras extras, int64_t time_ns)
{
    journal->extras = extras;
    journal->header.pointer_bytes = header->pointer_bytes;
    if (journal->plan.file_fd >= 0 && !journal->file) {
        journal->file = begin_file(journal, journal->plan.file_fd, time_ns);
        journal->failure = nettrace_output_flush(journal->file);
    } else if (journal->tracker.pauses) {
        journal_add(journal, describe(journal, time_ns));
    }
}

void journal_add(struct journal *journal, struct nettrace_record *record)
{
    if (record->tid && tells_ids(journal))
        record->host_tid = thread_ids_find(&journal->ids, record->tid);
    if (record->type.provider == NETTRACE_PROVIDER_HOST && record->type.id == NETTRACE_HOST_LOSS) {
        struct cursor fields = nettrace_cursor(record->payload, record->size);
        cursor_take(&fields, 2 * sizeof(int64_t));
        journal->lost_events += (int64_t)cursor_u64(&fields);
    }
    if (!backlog_add(&journal->backlog, record))
        journal_settle(journal, NEVER_NS);
}

void journal_lose(struct journal *journal, struct span span)
{
    journal_add(journal,
                nettrace_record_create_host(NETTRACE_HOST_LOSS, span.end_ns, 0,
                                            (const int64_t[]){span.start_ns, span.end_ns, 0}, 3, NULL));
}

void journal_break_off(struct journal *journal)
{
    struct span rest = {FOREVER, 0};

    for (guint i = 0; i < journal->backlog.arrived->len; i++) {
        int64_t time_ns = ((const struct nettrace_record *)journal->backlog.arrived->pdata[i])->time_ns;
        rest = (struct span){MIN(rest.start_ns, time_ns), MAX(rest.end_ns, time_ns)};
    }
    if (journal->server_gc && span_length(rest))
        journal_lose(journal, rest);
}

static void add_counters(struct journal *journal, struct span pause, uint32_t tid)
{
    struct tp_cgroup_counters ends[2];

    if (journal->sampler.log.read_ns < pause.end_ns)
        throttle_sampler_read(&journal->sampler);
    if (!journal->on_our_clock || !throttle_log_find(&journal->sampler.log, pause, ends))
        return;
    for (const struct tp_cgroup_counters *end = ends; end < ends + 2; end++) {
        const int64_t fields[] = {end->quota_us, end->period_us, end->throttled_ns, end->throttled_periods,
                                  end->all_seen};
        put(journal, nettrace_record_create_host(NETTRACE_HOST_CGROUP, pause.end_ns, tid, fields,
                                                 G_N_ELEMENTS(fields), NULL));
    }
}

/* A file may begin after a stall did, and the runtime's end of one does not say how long it was. */
static void add_stall(struct journal *journal, struct span stall, const struct nettrace_record *end)
{
    struct cursor payload = nettrace_cursor(end->payload, end->size);
    const int64_t fields[] = {cursor_u32(&payload), span_length(stall)};

    put(journal, nettrace_record_create_host(NETTRACE_HOST_STALL, stall.end_ns, end->tid, fields,
                                             G_N_ELEMENTS(fields), NULL));
}

static void take_settled(void *context, struct nettrace_record *record)
{
    struct journal *journal = context;
    bool had_pauses = journal->tracker.pauses;
    struct span ended = {0};
    enum tracked tracked = pause_tracker_take(&journal->tracker, record, &ended);

    if (!had_pauses && journal->tracker.pauses) {
        journal->server_gc |= dotnet_has_server_gc(journal->pid);
        if (journal->server_gc || proc_start_ticks(journal->pid))
            put(journal, describe(journal, record->time_ns));
    }
    if (tracked == TRACKED_PAUSE_END)
        add_counters(journal, ended, record->tid);
    if (tracked == TRACKED_STALL_END)
        add_stall(journal, ended, record);
    if (tracked == TRACKED_NEEDLESS)
        g_free(record);
    else
        put(journal, record);

    /* The pipe does not wait. If it is full, its reader has earlier news to act on. */
    if (tracked >= TRACKED_PAUSE_END && journal->plan.news_fd >= 0 &&
        span_length(ended) > journal->plan.slower_than_ns &&
        write(journal->plan.news_fd, &ended.start_ns, sizeof ended.start_ns) < 0)
        errno = 0;
}

void journal_settle(struct journal *journal, int64_t until_ns)
{
    backlog_settle(&journal->backlog, until_ns, take_settled, journal);
    if (journal->file)
        journal->failure = nettrace_output_flush(journal->file);
}

int64_t journal_complete_ns(const struct journal *journal)
{
    int64_t open_ns = pause_tracker_open_since(&journal->tracker, clock_now_ns() - LONGEST_PAUSE_NS);

    return MIN(journal->backlog.settled_ns, open_ns - 1);
}

int journal_save(const struct journal *journal, const char *path, int64_t since_ns)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (fd < 0)
        return errno;

    int64_t start_ns = MAX(MAX(since_ns, journal->header.start_ns), journal->backlog.whole_since_ns);
    struct nettrace_output *output = begin_file(journal, fd, start_ns);
    for (const GList *link = backlog_since(&journal->backlog, since_ns); link; link = link->next)
        nettrace_output_add(output, link->data);

    int failure = nettrace_output_end(output);
    nettrace_output_destroy(output);
    return close(fd) && !failure ? errno : failure;
}
