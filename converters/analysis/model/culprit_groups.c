#include "converters/analysis/model/culprit_groups.h"

/* One culprit of one pause. */
struct blame {
    guint machine;
    const char *host;
    const struct pause *pause;
    const struct culprit *culprit;
    const char *command; /* This and the next are its process's. */
    const char *container;
    bool first; /* Set in one blame of each process. */
};

static int compare_kinds(const struct blame *a, const struct blame *b)
{
    return a->machine != b->machine ? COMPARE(a->machine, b->machine)
                                    : COMPARE(a->culprit->kind, b->culprit->kind);
}

/* A thread whose process is not known stands alone. */
static int compare_processes(const void *left, const void *right)
{
    const struct blame *a = left;
    const struct blame *b = right;

    if (compare_kinds(a, b))
        return compare_kinds(a, b);
    if (a->culprit->pid == UNKNOWN && b->culprit->pid == UNKNOWN)
        return COMPARE(a->culprit->tid, b->culprit->tid);
    return COMPARE(a->culprit->pid, b->culprit->pid);
}

static int compare_threads(const void *left, const void *right)
{
    const struct blame *a = left;
    const struct blame *b = right;

    return compare_processes(a, b) ? compare_processes(a, b) : COMPARE(a->culprit->tid, b->culprit->tid);
}

static int compare_commands(const struct blame *a, const struct blame *b)
{
    if (compare_kinds(a, b) || (!a->command && !b->command))
        return compare_processes(a, b);
    return g_strcmp0(a->command, b->command) ? g_strcmp0(a->command, b->command)
                                             : g_strcmp0(a->container, b->container);
}

static int compare_pauses(const void *left, const void *right)
{
    const struct blame *a = left;
    const struct blame *b = right;

    return compare_commands(a, b) ? compare_commands(a, b) : COMPARE(a->pause, b->pause);
}

static int compare_largest_first(const void *left, const void *right)
{
    return COMPARE(((const struct culprit_group *)right)->culprit.ns,
                   ((const struct culprit_group *)left)->culprit.ns);
}

/* The blames are of one process, and in the order of its threads. */
static void name_process(struct blame *first, const struct blame *end)
{
    const char *command = NULL;
    const char *container = NULL;
    int64_t most_ns = 0;
    int64_t thread_ns = 0;

    for (const struct blame *blame = first; blame < end; blame++) {
        if (blame > first && blame->culprit->tid != blame[-1].culprit->tid)
            thread_ns = 0;
        thread_ns += blame->culprit->ns;
        container = container ? container : blame->culprit->container;
        if (thread_ns > most_ns && blame->culprit->comm) {
            most_ns = thread_ns;
            command = blame->culprit->comm;
        }
    }
    first->first = true;
    for (struct blame *blame = first; blame < end; blame++) {
        blame->command = command;
        /* A process can be moved to another container, and is not known to be in any until it has been seen.
         */
        blame->container = blame->culprit->cgroup ? blame->culprit->container : container;
    }
}

/* The blames are of one group, and in the order of their pauses. */
static struct culprit_group add_up(const struct blame *first, const struct blame *end)
{
    struct culprit_group group = {.culprit = *first->culprit, .host = first->host};
    int64_t ns = 0;
    const char *cgroup = NULL;
    bool mixed = false;

    for (const struct blame *blame = first; blame < end; blame++) {
        ns += blame->culprit->ns;
        cgroup = cgroup ? cgroup : blame->culprit->cgroup;
        mixed |= blame->culprit->cgroup && blame->culprit->cgroup != cgroup;
        group.processes += blame->first;
        group.pauses += blame == first || blame->pause != blame[-1].pause;
        if (blame->culprit->ns > group.culprit.ns)
            group.culprit = *blame->culprit;
    }
    group.culprit.comm = first->command;
    group.culprit.container = first->container;
    group.culprit.cgroup = mixed ? NULL : cgroup;
    group.culprit.ns = ns;
    group.processes = MAX(group.processes, 1);
    return group;
}

static GArray *rank(GArray *blames)
{
    GArray *groups = NULL;

    if (!blames)
        return NULL;

    struct blame *all = LIST_AT(blames, struct blame, 0);
    list_sort(blames, compare_threads);
    for (struct blame *first = all, *end = all; first < all + blames->len; first = end) {
        while (end < all + blames->len && !compare_processes(first, end))
            end++;
        name_process(first, end);
    }
    list_sort(blames, compare_pauses);
    for (struct blame *first = all, *end = all; first < all + blames->len; first = end) {
        while (end < all + blames->len && !compare_commands(first, end))
            end++;
        *LIST_ADD(groups, struct culprit_group) = add_up(first, end);
    }
    list_sort(groups, compare_largest_first);
    return groups;
}

static void add_blames(GArray **blames, const struct pause *pause, guint machine, const char *host)
{
    LIST_EACH(const struct culprit, culprit, pause->culprits)
        *LIST_ADD(*blames, struct blame) = (struct blame){machine, host, pause, culprit, NULL, NULL, false};
}

static GArray *list_blames(const struct report *report, const guint *machines)
{
    GArray *blames = NULL;

    LIST_EACH(const struct pause, pause, report->pauses)
        add_blames(&blames, pause, machines[pause->process], report_process_of(report, pause)->host);
    return blames;
}

static int compare_totals(const void *left, const void *right)
{
    return COMPARE(((const struct culprit_total *)right)->culprit.ns,
                   ((const struct culprit_total *)left)->culprit.ns);
}

GArray *culprit_totals_rank(const struct report *report, const guint *machines)
{
    g_autoptr(GArray) blames = list_blames(report, machines);
    GArray *totals = NULL;
    struct culprit_total *total = NULL;
    int64_t largest_ns = 0;

    /* The sort is stable, so that the blames of one pause stay together. */
    list_sort(blames, compare_processes);
    LIST_EACH(const struct blame, blame, blames) {
        bool first = !total || compare_processes(blame - 1, blame) != 0;
        if (first)
            total = LIST_ADD(totals, struct culprit_total);

        int64_t ns = total->culprit.ns + blame->culprit->ns;
        if (first || blame->culprit->ns > largest_ns) {
            largest_ns = blame->culprit->ns;
            total->culprit = *blame->culprit;
        }
        total->culprit.ns = ns;
        total->host = blame->host;
        total->pauses += first || blame->pause != blame[-1].pause;
    }
    list_sort(totals, compare_totals);
    return totals;
}

GArray *culprit_groups_rank(const struct report *report, const guint *machines)
{
    g_autoptr(GArray) blames = list_blames(report, machines);

    return rank(blames);
}

bool culprit_groups_main(const struct pause *pause, struct culprit_group *group)
{
    g_autoptr(GArray) blames = NULL;

    add_blames(&blames, pause, 0, NULL);

    g_autoptr(GArray) groups = rank(blames);
    *group = groups ? *LIST_AT(groups, struct culprit_group, 0) : (struct culprit_group){0};
    return group->culprit.ns > 0;
}
