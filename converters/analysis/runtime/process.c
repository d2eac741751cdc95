#include "converters/analysis/runtime/process.h"

#include "converters/analysis/model/schema.h"
#include "converters/base/name.h"
#include "tp/inspect_values.h"

/* A pause's stated length and its events' times are read from the clock at slightly different moments. */
#define LENGTH_TOLERANCE_NS MILLISECOND_NS

/* A trace that lost its suspensions must not pile up GCs. */
#define MAX_LOOSE_COLLECTIONS 8

struct process *process_create(const struct trace_facts *trace, int64_t index)
{
    struct process *process = g_new0(struct process, 1);

    schema_init(&report_process_schema, &process->record);
    process->record.process = index;
    process->record.host = trace->host;
    process->record.boot_id = trace->boot_id;
    process->record.epoch_offset_ns = trace->epoch_offset_ns;
    process->pid_namespace = UNKNOWN;
    process->cpu_clock_omits = UNKNOWN;
    process->has_gc_detail = trace->has_gc_detail;
    process->collections = g_ptr_array_new_with_free_func((GDestroyNotify)collection_destroy);
    return process;
}

void process_destroy(struct process *process)
{
    if (!process)
        return;
    suspension_destroy(process->open);
    collection_destroy(process->background);
    g_ptr_array_unref(process->collections);
    g_clear_pointer(&process->host_tids, g_hash_table_unref);
    list_clear(&process->requests);
    list_clear(&process->last_samples);
    stalls_finish(&process->stalls);
    inspection_finish(&process->inspection);
    sites_finish(&process->sites);
    gc_logs_finish(&process->gc_logs);
    g_free(process);
}

static void learn_about(struct process *process, const struct runtime_event *event)
{
    static const char *const sources[] = {
        [TP_RANGES_OFF] = "off", [TP_RANGES_CALLBACKS] = "callbacks", [TP_RANGES_EVENTS] = "events"};
    const struct process_facts *about = &event->about;
    struct report_process *record = &process->record;

    if (!record->id) {
        g_autofree char *id = g_strdup_printf("%016" G_GINT64_MODIFIER "x", event->process);
        record->id = g_intern_string(id);
    }
    process->pid_namespace = about->pid_namespace;
    process->cpu_clock_omits = about->cpu_clock_omits;
    if (about->host_pid > 0)
        record->host_pid = process->told_host_pid = about->host_pid;
    process->server |= about->server_gc == 1;
    if (about->server_gc == 0)
        record->gc_mode = g_intern_static_string("workstation");
    if (about->boot_id && *about->boot_id)
        record->boot_id = name_intern(about->boot_id);
    if (about->range_source >= 0 && about->range_source < (int64_t)G_N_ELEMENTS(sources))
        record->ranges = g_intern_static_string(sources[about->range_source]);
    record->comm = name_intern(about->comm);
    record->runtime = name_intern(about->runtime);
    record->background_gc = about->background_gc;
    record->background_gc_forced_off = about->background_gc_forced_off;
    record->joins = about->joins;
    record->cpus = about->cpus;
    record->gc_settings = name_intern(about->gc_settings);
}

static void learn_host_tid(struct process *process, const struct runtime_event *event)
{
    if (!process->host_tids)
        process->host_tids = g_hash_table_new(NULL, NULL);
    g_hash_table_insert(process->host_tids, GINT_TO_POINTER(event->tid), GINT_TO_POINTER(event->host_tid));
}

int64_t process_host_tid(const struct process *process, int64_t tid)
{
    int host_tid = process->host_tids
                       ? GPOINTER_TO_INT(g_hash_table_lookup(process->host_tids, GINT_TO_POINTER(tid)))
                       : 0;

    return host_tid > 0 ? host_tid : UNKNOWN;
}

/* The GC that an event is about, or NULL if that cannot be told. */
static struct collection *reach_collection(struct process *process, const struct runtime_event *event)
{
    GPtrArray *collections = process->collections;

    for (guint i = collections->len; i-- > 0;) {
        struct collection *collection = collections->pdata[i];
        if (collection->number == event->gc)
            return collection;
    }
    if (process->background && process->background->number == event->gc)
        return process->background;
    if (event->gc < 0)
        return NULL;

    struct collection *collection = collection_create(event->gc);
    if (event->type == RUNTIME_GC_BEGIN && event->begin.kind == TP_GC_BACKGROUND) {
        collection_destroy(process->background);
        process->background = collection;
        return collection;
    }
    if (collections->len == MAX_LOOSE_COLLECTIONS)
        g_ptr_array_remove_index(collections, 0);
    g_ptr_array_add(collections, collection);
    return collection;
}

static void follow_gc(struct process *process, const struct runtime_event *event)
{
    struct suspension *open = process->open;

    if (event->type == RUNTIME_RANGES) {
        process->ranges_seen = true;
        /* Only the walk for surviving ranges gives ranges in such a pause. */
        if (open && open->reason == TP_SUSPEND_GC_PREP) {
            open->added = true;
            return;
        }
    }

    struct collection *collection = reach_collection(process, event);
    if (!collection)
        return;
    collection_add(collection, event);
    sites_follow(&process->sites, event, collection);
    if (collection != process->background || !collection->ended)
        return;

    /* One that ends in the pause that began it ran as a blocking GC after all. */
    process->background = NULL;
    if (open && open->starts_background_gc) {
        collection->kind = GC_BLOCKING;
        open->starts_background_gc = false;
        g_ptr_array_add(process->collections, collection);
    } else {
        collection_destroy(collection);
    }
}

static void describe(struct process *process, struct suspension *suspension, struct collection *collection)
{
    struct gc *gc = LIST_ADD(suspension->gcs, struct gc);
    const char *source = process->record.ranges;
    bool traced = source ? !g_str_equal(source, "off") : process->ranges_seen;

    gc_init(gc);
    collection_describe(collection, traced, !suspension->losses, gc);
}

static void exchange_samples(struct process *process, struct suspension *suspension)
{
    g_autoptr(GArray) earlier = g_steal_pointer(&process->last_samples);

    LIST_EACH(const struct counter_sample, sample, earlier) {
        suspension_add_earlier_sample(suspension, sample);
        const struct runtime_thread *thread = suspension_thread(suspension, sample->counters.subject);
        if (!thread || thread->heap == UNKNOWN || !thread->samples)
            *LIST_ADD(process->last_samples, struct counter_sample) = *sample;
    }
    RUNTIME_THREAD_EACH(thread, suspension) {
        const struct counter_sample *last = LIST_LAST(thread->samples, struct counter_sample);
        if (thread->heap != UNKNOWN && last)
            *LIST_ADD(process->last_samples, struct counter_sample) = *last;
    }
}

static bool has_loss_in(GArray *losses, struct span span)
{
    LIST_EACH(const struct span, loss, losses)
        if (span_overlap(*loss, span))
            return true;
    return false;
}

static struct suspension *close_suspension(struct process *process, int64_t end_ns, GArray *losses)
{
    struct suspension *suspension = g_steal_pointer(&process->open);

    suspension->span.end_ns = process->last_end_ns = MAX(end_ns, suspension->span.start_ns);
    LIST_EACH(const struct span, loss, losses)
        if (span_overlap(*loss, suspension->span))
            *LIST_ADD(suspension->losses, struct span) = span_clip(*loss, suspension->span);

    if (process->background && (suspension->starts_background_gc || suspension->reason == TP_SUSPEND_GC_PREP))
        describe(process, suspension, process->background);
    for (guint i = 0; i < process->collections->len; i++) {
        struct collection *collection = process->collections->pdata[i];
        if (collection->last_ns >= suspension->span.start_ns)
            describe(process, suspension, collection);
    }
    g_ptr_array_set_size(process->collections, 0);
    if (process->has_gc_detail)
        suspension->gc_logs = gc_logs_take(&process->gc_logs, suspension->gcs);

    process->server = suspension->server |= process->server;
    if (process->server)
        process->record.gc_mode = g_intern_static_string("server");
    exchange_samples(process, suspension);
    return suspension;
}

struct suspension *process_end(struct process *process, GArray *losses)
{
    if (!process->open)
        return NULL;
    process->open->unfinished = true;
    return close_suspension(process, process->open->last_seen_ns, losses);
}

/*
 * Whether the open suspension lost its end, and the one that this event ends its start. A stated length that
 * is too short does not prove it: the thread may have lost its CPU between measuring that and saying so.
 */
static bool is_another_pause(const struct process *process, const struct runtime_event *event, GArray *losses)
{
    const struct suspension *open = process->open;
    const GPtrArray *collections = process->collections;
    const struct collection *last = collections->len ? collections->pdata[collections->len - 1] : NULL;
    int64_t stated_end_ns =
        open->span.start_ns + MIN(event->resume.pause_ns, event->time_ns) + LENGTH_TOLERANCE_NS;

    return stated_end_ns < event->time_ns &&
           (open->suspender != event->tid || (last && last->last_ns > stated_end_ns) ||
            has_loss_in(losses, (struct span){open->span.start_ns, event->time_ns}));
}

static struct suspension *resume(struct process *process, const struct runtime_event *event, GArray *losses)
{
    int64_t pause_ns = event->resume.pause_ns;
    int64_t start_ns = event->time_ns - CLAMP(pause_ns, 0, event->time_ns);
    const struct suspension *open = process->open;

    if (open && pause_ns > 0 && is_another_pause(process, event, losses))
        g_clear_pointer(&process->open, suspension_destroy);

    if (!process->open) {
        if (pause_ns <= 0 || start_ns < process->last_end_ns)
            return NULL;
        process->open = suspension_create(start_ns, event->tid, UNKNOWN);
    } else if (pause_ns == UNKNOWN &&
               has_loss_in(losses, (struct span){open->span.start_ns, event->time_ns})) {
        /* Nothing proves that this end is that start's. */
        return process_end(process, losses);
    }
    suspension_add(process->open, event);
    /* The profiler knows whether another tool asked for the same ranges. */
    if (event->resume.added != UNKNOWN)
        process->open->added = event->resume.added == 1;
    return close_suspension(process, event->time_ns, losses);
}

/* Of the threads that have asked to suspend, the one that reports success is the one whose turn it was. */
static struct suspension *grant_request(struct process *process, int64_t tid, GArray *losses)
{
    for (guint i = list_length(process->requests); i-- > 0;) {
        struct runtime_event request = *LIST_AT(process->requests, struct runtime_event, i);
        if (request.tid != tid)
            continue;
        g_array_remove_index(process->requests, i);

        struct suspension *ended = process_end(process, losses);
        process->open =
            suspension_create(MAX(request.time_ns, process->last_end_ns), tid, request.suspend_reason);
        return ended;
    }
    return NULL;
}

static void add_request(struct process *process, const struct runtime_event *event)
{
    LIST_EACH(struct runtime_event, request, process->requests) {
        if (request->tid == event->tid) {
            *request = *event;
            return;
        }
    }
    *LIST_ADD(process->requests, struct runtime_event) = *event;
}

static void add_stall_stack(struct process *process, const struct runtime_event *event)
{
    LIST_EACH(struct stall, stall, process->stalls.open)
        if (stall->tid == event->tid && !stall->stack)
            stall->stack = name_table_stack(&process->inspection.names, event->stack.methods);
}

int64_t process_needs_from_ns(const struct process *process)
{
    int64_t from_ns = process->open ? process->open->span.start_ns : FOREVER;

    LIST_EACH(const struct runtime_event, request, process->requests)
        from_ns = MIN(from_ns, request->time_ns);
    return from_ns;
}

struct suspension *process_add(struct process *process, const struct runtime_event *event, GArray *losses)
{
    struct suspension *ended = NULL;

    if (process->record.first_ns == UNKNOWN)
        process->record.first_ns = event->time_ns;
    process->record.last_ns = event->time_ns;
    if (event->pid != UNKNOWN)
        process->record.pid = event->pid;
    inspection_add(&process->inspection, event, process->last_end_ns);

    gc_logs_add(&process->gc_logs, event);
    switch (event->type) {
    case RUNTIME_PROCESS:
        learn_about(process, event);
        break;
    case RUNTIME_HOST_THREAD:
        learn_host_tid(process, event);
        return NULL;
    case RUNTIME_SUSPEND_BEGIN:
        ended = process_end(process, losses);
        process->open = suspension_create(event->time_ns, event->tid, event->suspend_reason);
        break;
    case RUNTIME_SUSPEND_REQUEST:
        add_request(process, event);
        return NULL;
    case RUNTIME_SUSPEND_END:
        ended = grant_request(process, event->tid, losses);
        break;
    case RUNTIME_RESUME_BEGIN:
        return resume(process, event, losses);
    case RUNTIME_SUSPEND_ABORT:
        return process->open ? close_suspension(process, event->time_ns, losses) : NULL;
    case RUNTIME_GC_REQUEST:
        return NULL;
    case RUNTIME_STACK:
        if (event->stack.occasion == TP_STACK_STALL)
            add_stall_stack(process, event);
        return NULL;
    case RUNTIME_ALLOCATION:
        sites_add_allocation(&process->sites, event);
        return NULL;
    case RUNTIME_NAME:
    case RUNTIME_SURVIVORS:
    case RUNTIME_PINNED:
        return NULL;
    case RUNTIME_STALL_BEGIN:
    case RUNTIME_STALL_END:
        stalls_add(&process->stalls, event);
        return NULL;
    case RUNTIME_GC_BEGIN:
    case RUNTIME_GC_END:
    case RUNTIME_RANGES:
    case RUNTIME_GENERATIONS:
        follow_gc(process, event);
        break;
    default:
        break;
    }
    if (process->open)
        suspension_add(process->open, event);
    return ended;
}
