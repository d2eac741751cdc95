#include "converters/analysis/explain/throttle_budget.h"

/* A budget that exceeds all the gaps by this fraction includes threads that the gaps do not show. */
#define SURPLUS_DIVISOR 10

/* A gap of less than this fraction of the longest is likelier a neighbour's turn, or a slow waking. */
#define SHORT_DIVISOR 4

/* The count leaves out the time that idle CPUs take to wake, which can be this fraction of the waits. */
#define WAKING_DIVISOR 20

struct edge {
    int64_t time_ns;
    guint gap;
    int step; /* 1 at its start, -1 at its end. */
};

static int compare_edges(const void *left, const void *right)
{
    return COMPARE(((const struct edge *)left)->time_ns, ((const struct edge *)right)->time_ns);
}

/* The rank rises by one as the number of CPUs that wait doubles: from 1.5, from 3, from 6 and so on. */
static int rank_of(double cpus)
{
    return (int)MIN(g_bit_storage((gulong)(cpus * 4 / 3)), COMPANY_RANKS - 1);
}

static void rank_company(GArray *gaps)
{
    g_autoptr(GArray) edges = NULL;
    double *areas = g_new0(double, gaps->len);
    double area = 0;
    int open = 0;

    for (guint i = 0; i < gaps->len; i++) {
        *LIST_ADD(edges, struct edge) = (struct edge){LIST_AT(gaps, struct gap, i)->span.start_ns, i, 1};
        *LIST_ADD(edges, struct edge) = (struct edge){LIST_AT(gaps, struct gap, i)->span.end_ns, i, -1};
    }
    list_sort(edges, compare_edges);
    LIST_EACH(const struct edge, edge, edges) {
        if (open)
            area += (double)open * (double)(edge->time_ns - edge[-1].time_ns);
        open += edge->step;
        areas[edge->gap] -= edge->step * area;
    }
    for (guint i = 0; i < gaps->len; i++) {
        struct gap *gap = LIST_AT(gaps, struct gap, i);
        double mean = CLAMP(areas[i] / (double)span_length(gap->span), 1, gaps->len);
        gap->company = rank_of(mean);
    }
    g_free(areas);
}

static int compare_lengths(const struct gap *a, const struct gap *b)
{
    return COMPARE(span_length(b->span), span_length(a->span));
}

static int compare_likeliest_first(const void *left, const void *right)
{
    const struct gap *a = left;
    const struct gap *b = right;

    return a->company != b->company ? COMPARE(b->company, a->company) : compare_lengths(a, b);
}

static int compare_by_cpu(const void *left, const void *right)
{
    const struct gap *a = left;
    const struct gap *b = right;

    return a->cpu != b->cpu ? COMPARE(a->cpu, b->cpu) : compare_lengths(a, b);
}

/* Where the amount says nothing, each period is taken to have throttled each CPU once. */
static void fill_longest(GArray *gaps, int64_t periods)
{
    const struct gap *longest = NULL;

    list_sort(gaps, compare_by_cpu);
    LIST_EACH(struct gap, gap, gaps) {
        if (!longest || longest->cpu != gap->cpu)
            longest = gap;
        bool counted = periods != UNKNOWN && gap->cpu != UNKNOWN;
        bool fits = counted ? gap - longest < periods
                            : span_length(gap->span) >= span_length(longest->span) / SHORT_DIVISOR;
        gap->throttled_ns = fits ? span_length(gap->span) : gap->idle_ns;
    }
}

/* Spends on the gap at `first` and on those like it, in proportion. Returns the index after them. */
static guint fill_alike(GArray *gaps, guint first, int64_t *budget_ns)
{
    const struct gap *leader = LIST_AT(gaps, struct gap, first);
    int64_t room_ns = 0;
    guint end = first;

    for (; end < gaps->len; end++) {
        const struct gap *gap = LIST_AT(gaps, struct gap, end);
        if (gap->company != leader->company || span_length(gap->span) < span_length(leader->span) / 2)
            break;
        room_ns += span_length(gap->span) - gap->throttled_ns;
    }
    for (guint i = first; i < end; i++) {
        struct gap *gap = LIST_AT(gaps, struct gap, i);
        int64_t rest_ns = span_length(gap->span) - gap->throttled_ns;
        if (room_ns > *budget_ns)
            rest_ns = (int64_t)((double)rest_ns / (double)room_ns * (double)*budget_ns);
        gap->throttled_ns += rest_ns;
    }
    *budget_ns -= room_ns;
    return end;
}

/* Others under the same quota can run first and use it up. If their time accounts for the excess, it was a
 * wait. */
static void spare_busy_time(GArray *gaps, int64_t excess_ns)
{
    int64_t busy_ns = 0;

    LIST_EACH(const struct gap, gap, gaps)
        busy_ns += gap->throttled_ns ? gap->busy_ns : 0;
    if (!busy_ns || excess_ns > busy_ns + busy_ns / 2)
        return;
    LIST_EACH(struct gap, gap, gaps)
        if (gap->throttled_ns)
            gap->spared_ns = (int64_t)((double)gap->busy_ns * MIN((double)excess_ns / (double)busy_ns, 1.0));
}

/*
 * An idle CPU is proof, except that one can be slow to come out of idle for a thread that was woken. Such a
 * wait counts only if it is about as long as one that is proved. Returns the time that it gave out.
 */
static int64_t fill_idle(GArray *gaps)
{
    int64_t longest_ns = 0;
    int64_t total_ns = 0;

    LIST_EACH(const struct gap, gap, gaps)
        if (gap->preempted)
            longest_ns = MAX(longest_ns, gap->idle_ns);
    LIST_EACH(struct gap, gap, gaps) {
        bool alike = longest_ns && gap->idle_ns >= longest_ns / SHORT_DIVISOR;
        gap->throttled_ns = gap->preempted || alike ? gap->idle_ns : 0;
        total_ns += gap->throttled_ns;
    }
    return total_ns;
}

void throttle_budget_spend(GArray *gaps, int64_t budget_ns, int64_t periods)
{
    int64_t total_ns = 0;

    LIST_EACH(const struct gap, gap, gaps)
        total_ns += span_length(gap->span);
    if (budget_ns > total_ns + total_ns / SURPLUS_DIVISOR) {
        fill_longest(gaps, periods);
        return;
    }

    int64_t idle_ns = fill_idle(gaps);
    budget_ns -= idle_ns;
    if (budget_ns <= 0) {
        if (-budget_ns > idle_ns / WAKING_DIVISOR)
            spare_busy_time(gaps, -budget_ns);
        return;
    }

    rank_company(gaps);
    list_sort(gaps, compare_likeliest_first);
    LIST_EACH(struct gap, gap, gaps) {
        int64_t more_ns = MIN(gap->idle_ns - gap->throttled_ns, budget_ns);
        gap->throttled_ns += more_ns;
        budget_ns -= more_ns;
    }
    for (guint next = 0; next < gaps->len && budget_ns > 0;)
        next = fill_alike(gaps, next, &budget_ns);
}

static int compare_delays_by_cpu(const void *left, const void *right)
{
    const struct delay *a = left;
    const struct delay *b = right;

    return a->cpu != b->cpu ? COMPARE(a->cpu, b->cpu) : COMPARE(b->ns, a->ns);
}

static int compare_shortest_first(const void *left, const void *right)
{
    return COMPARE(((const struct delay *)left)->ns, ((const struct delay *)right)->ns);
}

/* The kernel counts a CPU's throttling once, however many threads wait there. */
static void keep_longest_of_each_cpu(GArray *delays)
{
    guint kept = 0;

    list_sort(delays, compare_delays_by_cpu);
    LIST_EACH(const struct delay, delay, delays)
        if (!kept || delay->cpu == UNKNOWN || delay->cpu != LIST_AT(delays, struct delay, kept - 1)->cpu)
            *LIST_AT(delays, struct delay, kept++) = *delay;
    g_array_set_size(delays, kept);
}

/* Delays in one stretch are taken to overlap as far as they can: all CPUs wait for as long as the shortest.
 */
void delay_layers_add(struct delay_layers *layers, GArray *delays, int64_t on_path_ns)
{
    int64_t below_ns = 0;

    keep_longest_of_each_cpu(delays);
    list_sort(delays, compare_shortest_first);
    for (guint i = 0; i < delays->len; i++) {
        int64_t top_ns = LIST_AT(delays, struct delay, i)->ns;
        int rank = rank_of(delays->len - i);
        layers->summed_ns[rank] += (double)(top_ns - below_ns) * (delays->len - i);
        layers->on_path_ns[rank] += (double)CLAMP(on_path_ns - below_ns, 0, top_ns - below_ns);
        below_ns = top_ns;
    }
}

int64_t delay_layers_spend(const struct delay_layers *layers, int64_t budget_ns)
{
    double left_ns = (double)budget_ns;
    double throttled_ns = 0;

    for (int rank = COMPANY_RANKS - 1; rank >= 0 && left_ns > 0; rank--) {
        if (layers->summed_ns[rank] > 0)
            throttled_ns += layers->on_path_ns[rank] * MIN(left_ns / layers->summed_ns[rank], 1);
        left_ns -= layers->summed_ns[rank];
    }
    return (int64_t)(throttled_ns + 0.5);
}
