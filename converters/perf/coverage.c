#include "converters/perf/coverage.h"

#include "converters/base/list.h"

#define NO_SPAN ((struct perf_span){.begin_ns = UINT64_MAX})
#define MIN_RING_BYTES 4096
/* A record of a mapping, with the longest path. */
#define LARGEST_SIDE_RECORD_BYTES 4352

/* What is known of one CPU's buffer, or of all the buffers whose records have no CPU. */
struct buffer {
    struct perf_span events; /* Samples, switch records and losses. */
    struct perf_span side;   /* The other records that a reader gives, if they have a time. */
    uint64_t previous_ns;    /* Of the record stored last. */
    GArray *losses;          /* Owned struct perf_loss. */
    bool was_opened;         /* The id index names this CPU. */
    uint64_t reported_lost;  /* The sum of the kernel's lost records. */

    struct perf_span ring; /* The records of an --overwrite ring, which are stored newest first. */
    uint64_t ring_bytes;
    uint64_t latest_ring_start_ns;
    unsigned until_loss_begins; /* How many more of them lead to the one before the last loss. */
};

struct perf_tally {
    const struct perf_events *events; /* Borrowed. */
    GArray *buffers;                  /* Owned struct buffer, at CPU + 1. */
    GArray *totals;                   /* Owned struct total. */
    uint64_t *previous_ns_by_id;      /* Owned; in step with the events' ids. */
    bool has_untimed;
    bool has_whole_round;
    size_t largest_record;
    uint64_t round_ends_ns[2]; /* The latest time without a CPU, as of the last two rounds. */
};

struct total {
    uint64_t id;
    uint64_t lost;
};

static bool is_empty(struct perf_span span)
{
    return span.begin_ns > span.end_ns;
}

static inline struct perf_span unite(struct perf_span a, struct perf_span b)
{
    return (struct perf_span){MIN(a.begin_ns, b.begin_ns), MAX(a.end_ns, b.end_ns)};
}

static inline void widen(struct perf_span *span, uint64_t time_ns)
{
    *span = unite(*span, (struct perf_span){time_ns, time_ns});
}

/* Counts end up in signed numbers. */
static uint64_t add_counts(uint64_t a, uint64_t b)
{
    return a + MIN(b, (uint64_t)INT64_MAX - a);
}

static inline struct buffer *buffer_of(struct perf_tally *tally, int32_t cpu)
{
    guint index = (guint)(cpu + 1);

    while (G_UNLIKELY(index >= list_length(tally->buffers)))
        *LIST_ADD(tally->buffers, struct buffer) =
            (struct buffer){.events = NO_SPAN, .side = NO_SPAN, .ring = NO_SPAN};
    return LIST_AT(tally->buffers, struct buffer, index);
}

struct perf_tally *perf_tally_create(const struct perf_events *events)
{
    struct perf_tally *tally = g_new0(struct perf_tally, 1);

    tally->events = events;
    tally->previous_ns_by_id = g_new0(uint64_t, list_length(events->ids));
    buffer_of(tally, PERF_NO_CPU);
    return tally;
}

void perf_tally_destroy(struct perf_tally *tally)
{
    if (!tally)
        return;
    LIST_EACH(struct buffer, buffer, tally->buffers)
        list_clear(&buffer->losses);
    list_clear(&tally->buffers);
    list_clear(&tally->totals);
    g_free(tally->previous_ns_by_id);
    g_free(tally);
}

/*
 * Notes a record's time, and returns that of the one before it in the same buffer. Without a CPU only an id
 * shows the buffer, and without either this is 0.
 */
static inline uint64_t follow_buffer(struct perf_tally *tally, struct buffer *buffer,
                                     const struct perf_record *record)
{
    uint64_t *latest_ns = &buffer->previous_ns;

    if (record->cpu == PERF_NO_CPU) {
        const struct perf_id *id = perf_events_find_id(tally->events, record->id);
        if (!id)
            return 0;
        latest_ns = &tally->previous_ns_by_id[id - LIST_AT(tally->events->ids, struct perf_id, 0)];
    }
    uint64_t previous_ns = *latest_ns;
    if (record->time_ns)
        *latest_ns = record->time_ns;
    return previous_ns;
}

static void add_loss(struct buffer *buffer, struct perf_span span, uint64_t count)
{
    *LIST_ADD(buffer->losses, struct perf_loss) = (struct perf_loss){.span = span, .count = count};
}

static void add_to_ring(struct perf_tally *tally, struct buffer *buffer, const struct perf_record *record,
                        size_t size)
{
    if (record->cpu == PERF_NO_CPU) {
        /* Several rings follow one another here, and time leaps forward where one ends. */
        if (record->time_ns > buffer->previous_ns)
            buffer->latest_ring_start_ns = MAX(buffer->latest_ring_start_ns, buffer->previous_ns);
        buffer->previous_ns = record->time_ns;
    } else if (buffer->until_loss_begins && --buffer->until_loss_begins == 0) {
        LIST_AT(buffer->losses, struct perf_loss, buffer->losses->len - 1)->span.begin_ns = record->time_ns;
    }
    widen(&buffer->ring, record->time_ns);
    buffer->ring_bytes += size;
    tally->largest_record = MAX(tally->largest_record, size);
}

static void add_lost_record(struct buffer *buffer, const struct perf_record *record, uint64_t previous_ns)
{
    bool backward = record->attr->backward;

    add_loss(buffer,
             (struct perf_span){backward ? 0 : previous_ns, record->time_ns ? record->time_ns : UINT64_MAX},
             record->lost);
    buffer->reported_lost = add_counts(buffer->reported_lost, record->lost);
    /* The kernel writes it as a pair with the first record after the loss, which so comes next. */
    buffer->until_loss_begins = backward ? 2 : 0;
}

void perf_tally_add(struct perf_tally *tally, const struct perf_record *record, size_t size)
{
    struct buffer *buffer = buffer_of(tally, record->cpu);
    /* The time of a record that is not understood may be anything. */
    uint64_t previous_ns = record->kind <= PERF_KIND_LOST ? follow_buffer(tally, buffer, record) : 0;

    if (G_UNLIKELY(record->attr->backward) && record->time_ns)
        add_to_ring(tally, buffer, record, size);
    switch (record->kind) {
    case PERF_KIND_SAMPLE:
    case PERF_KIND_SWITCH:
        widen(&buffer->events, record->time_ns);
        break;
    case PERF_KIND_COMM:
    case PERF_KIND_FORK:
    case PERF_KIND_EXIT:
        if (record->time_ns)
            widen(&buffer->side, record->time_ns);
        else
            tally->has_untimed = true;
        break;
    case PERF_KIND_LOST:
        add_lost_record(buffer, record, previous_ns);
        if (record->time_ns)
            widen(&buffer->events, record->time_ns);
        break;
    case PERF_KIND_LOST_TOTAL:
        *LIST_ADD(tally->totals, struct total) = (struct total){.id = record->id, .lost = record->lost};
        break;
    default:
        break;
    }
}

void perf_tally_end_round(struct perf_tally *tally)
{
    tally->has_whole_round = true;
    tally->round_ends_ns[0] = tally->round_ends_ns[1];
    tally->round_ends_ns[1] = buffer_of(tally, PERF_NO_CPU)->events.end_ns;
}

/*
 * The kernel reports a loss with the next record that fits, so one at the very end goes unreported. perf 6.1
 * and later end the file with each id's total, which repeats what was reported and also has the rest.
 */
static void add_final_losses(struct perf_tally *tally)
{
    bool by_cpu = is_empty(buffer_of(tally, PERF_NO_CPU)->events);
    LIST_EACH(struct total, total, tally->totals) {
        const struct perf_id *id = perf_events_find_id(tally->events, total->id);
        by_cpu = by_cpu && id && id->cpu != PERF_NO_CPU;
    }
    if (!by_cpu)
        for (guint i = 1; i < tally->buffers->len; i++) {
            struct buffer *all = buffer_of(tally, PERF_NO_CPU);
            all->reported_lost =
                add_counts(all->reported_lost, LIST_AT(tally->buffers, struct buffer, i)->reported_lost);
        }

    LIST_EACH(struct total, total, tally->totals) {
        struct buffer *buffer =
            buffer_of(tally, by_cpu ? perf_events_find_id(tally->events, total->id)->cpu : PERF_NO_CPU);
        uint64_t repeated = MIN(total->lost, buffer->reported_lost);
        buffer->reported_lost -= repeated;
        if (total->lost > repeated)
            add_loss(buffer,
                     (struct perf_span){by_cpu ? buffer->events.end_ns : tally->round_ends_ns[0], UINT64_MAX},
                     total->lost - repeated);
    }
}

/*
 * The file does not give a ring's size, but it is a power of two, and a full ring is within a record of
 * it.
 */
static bool may_have_wrapped(const struct perf_tally *tally, const struct buffer *buffer)
{
    uint64_t margin = MAX(tally->largest_record, LARGEST_SIDE_RECORD_BYTES);
    uint64_t size = MIN_RING_BYTES;

    while (size + margin < buffer->ring_bytes)
        size *= 2;
    return buffer->ring_bytes + margin >= size;
}

static gint compare_losses(gconstpointer a, gconstpointer b)
{
    return COMPARE(((const struct perf_loss *)a)->span.begin_ns,
                   ((const struct perf_loss *)b)->span.begin_ns);
}

static void add_stream(struct perf_coverage *coverage, int32_t cpu, struct perf_span span, GArray *losses)
{
    struct perf_stream *stream = LIST_ADD(coverage->streams, struct perf_stream);

    *stream = (struct perf_stream){.cpu = cpu, .span = span};
    LIST_EACH(struct perf_loss, loss, losses) {
        loss->span.end_ns = CLAMP(loss->span.end_ns, span.begin_ns, span.end_ns);
        loss->span.begin_ns = CLAMP(loss->span.begin_ns, span.begin_ns, loss->span.end_ns);
    }
    list_sort(losses, compare_losses);
    LIST_EACH(struct perf_loss, loss, losses) {
        struct perf_loss *last = LIST_LAST(stream->losses, struct perf_loss);
        if (!last ||
            (loss->span.begin_ns >= last->span.end_ns && loss->span.begin_ns > last->span.begin_ns)) {
            last = LIST_ADD(stream->losses, struct perf_loss);
            last->span = loss->span;
        }
        last->span = unite(last->span, loss->span);
        last->count = add_counts(last->count, loss->count);
        coverage->lost_count = add_counts(coverage->lost_count, loss->count);
    }
}

/*
 * A CPU of a file cut short is whole only up to its own last record. It was heard from in later rounds too,
 * but the news that it had lost events would have been in the missing part.
 */
static struct perf_span cpu_span(const struct perf_tally *tally, const struct buffer *buffer,
                                 struct perf_span whole, bool cut_short)
{
    struct perf_span own = is_empty(buffer->events) ? buffer->side : buffer->events;
    struct perf_span span = whole;

    if (!is_empty(buffer->ring) && (cut_short || may_have_wrapped(tally, buffer)))
        span.begin_ns = CLAMP(buffer->ring.begin_ns, whole.begin_ns, whole.end_ns);
    if (cut_short)
        span.end_ns = CLAMP(own.end_ns, span.begin_ns, whole.end_ns);
    return span;
}

/* Buffers that share a stream begin and end at different times, and those stretches count as losses. */
static void add_ragged_edges(const struct perf_tally *tally, struct buffer *buffer, bool cut_short)
{
    if (is_empty(buffer->events))
        return;
    if (!is_empty(buffer->ring))
        add_loss(buffer, (struct perf_span){0, MAX(buffer->latest_ring_start_ns, buffer->previous_ns)}, 0);
    if (cut_short)
        add_loss(buffer, (struct perf_span){tally->round_ends_ns[0], UINT64_MAX}, 0);
}

/* A file cut short may have lost every record of a CPU, and that CPU must not pass for idle. */
static void expect_cpus(struct perf_tally *tally)
{
    bool known = tally->has_whole_round;

    LIST_EACH(struct perf_id, id, tally->events->ids)
        if (id->cpu != PERF_NO_CPU)
            known = buffer_of(tally, id->cpu)->was_opened = true;
    if (!known)
        add_loss(buffer_of(tally, PERF_NO_CPU), (struct perf_span){0, UINT64_MAX}, 0);
}

void perf_coverage_init(struct perf_coverage *coverage, struct perf_tally *tally,
                        struct perf_tally_facts facts)
{
    struct perf_span events = NO_SPAN;
    struct perf_span all = NO_SPAN;

    add_final_losses(tally);
    if (facts.cut_short && tally->buffers->len > 1)
        expect_cpus(tally);
    LIST_EACH(struct buffer, buffer, tally->buffers) {
        events = unite(events, buffer->events);
        all = unite(all, unite(buffer->events, buffer->side));
    }
    if (is_empty(all))
        all = (struct perf_span){0};
    /* Across the system, perf hears of forks and exits before it enables the events, and after. */
    *coverage = (struct perf_coverage){.span = facts.system_wide && !is_empty(events) ? events : all,
                                       .has_untimed = tally->has_untimed && all.begin_ns > 0};

    struct buffer *no_cpu = buffer_of(tally, PERF_NO_CPU);
    bool needs_no_cpu =
        tally->has_untimed || no_cpu->losses || !is_empty(unite(no_cpu->events, no_cpu->side));
    add_ragged_edges(tally, no_cpu, facts.cut_short);
    add_stream(coverage, PERF_NO_CPU, all, no_cpu->losses);
    for (guint i = 1; i < tally->buffers->len; i++) {
        struct buffer *buffer = LIST_AT(tally->buffers, struct buffer, i);
        struct perf_span own = unite(buffer->events, buffer->side);
        if (is_empty(own) && !buffer->losses && !buffer->was_opened)
            continue;
        struct perf_span span = cpu_span(tally, buffer, coverage->span, facts.cut_short);
        add_stream(coverage, (int32_t)i - 1, span, buffer->losses);
        needs_no_cpu |= own.begin_ns < span.begin_ns || own.end_ns > span.end_ns;
    }
    if (!needs_no_cpu && coverage->streams->len > 1)
        g_array_remove_index(coverage->streams, 0);
}

void perf_coverage_finish(struct perf_coverage *coverage)
{
    LIST_EACH(struct perf_stream, stream, coverage->streams)
        list_clear(&stream->losses);
    list_clear(&coverage->streams);
}
