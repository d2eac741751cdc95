#include "cli/read/groups.h"

#include "cli/read/discovery.h"

static void destroy_group(void *data)
{
    g_ptr_array_unref(((struct group *)data)->sources);
    g_free(data);
}

const struct source *group_leader(const struct group *group)
{
    return group->sources->pdata[0];
}

static bool is_standard_input(const struct source *source)
{
    return g_str_equal(source_path(source), "-");
}

static bool belongs(const struct source *source, const struct source *leader, guint group_count)
{
    /* A scheduler trace made apart from a capture may still be of its pauses. */
    if (g_strcmp0(source->capture, leader->capture) != 0 && (source->capture || source->has_suspensions))
        return false;
    if (source->facts.boot_id && leader->facts.boot_id)
        return source->facts.boot_id == leader->facts.boot_id && source->facts.host == leader->facts.host;
    if (source->has_suspensions || !(leader->has_suspensions || source->capture))
        return false;
    /* perf does not record the boot. If this is the wrong one, the analysis finds that out and says so. */
    return source->capture || group_count == 1 || !source->probed || !leader->facts.host ||
           source->facts.host == leader->facts.host;
}

/* Those that lead groups come first. */
static int rank(const struct source *source)
{
    return source->has_suspensions ? 0 : source->facts.boot_id ? 1 : 2;
}

static int compare_ranks(const void *left, const void *right)
{
    return rank(*(struct source *const *)left) - rank(*(struct source *const *)right);
}

/* How far apart two traces' ideas of the wall clock are: little within a boot, and much between boots. */
static int64_t clock_distance(const struct source *a, const struct source *b)
{
    return ABS(a->facts.epoch_offset_ns / 2 - b->facts.epoch_offset_ns / 2);
}

static struct group *find_group(GPtrArray *groups, struct source *source)
{
    guint runtime_groups = 0;
    struct group *best = NULL;

    for (guint i = 0; i < groups->len; i++)
        runtime_groups += group_leader(groups->pdata[i])->has_suspensions;
    /* If it cannot be read, the real run says why. */
    if (source->format->scheduler_only && !source->capture && runtime_groups > 1 &&
        !is_standard_input(source))
        source_probe(source, NULL);

    for (guint i = 0; i < groups->len; i++) {
        const struct source *leader = group_leader(groups->pdata[i]);
        if (belongs(source, leader, runtime_groups) &&
            (!best || clock_distance(source, leader) < clock_distance(source, group_leader(best))))
            best = groups->pdata[i];
    }
    return best;
}

GPtrArray *groups_find(const char *const *paths, struct report *warnings, GError **error)
{
    g_autoptr(GPtrArray) sources = discover(paths, warnings, error);
    if (!sources)
        return NULL;

    GPtrArray *groups = g_ptr_array_new_with_free_func(destroy_group);
    g_ptr_array_sort(sources, compare_ranks);
    g_ptr_array_set_free_func(sources, NULL);
    for (guint i = 0; i < sources->len; i++) {
        struct source *source = sources->pdata[i];
        struct group *group = find_group(groups, source);
        if (!group) {
            if (groups->len && group_leader(groups->pdata[0])->has_suspensions && !source->capture &&
                source->facts.evidence != EVIDENCE_NONE)
                report_warn(
                    warnings,
                    "%s is from another boot or machine than any trace of a .NET process, and was not joined",
                    source_path(source));
            group = g_new(struct group, 1);
            group->sources = g_ptr_array_new_with_free_func((GDestroyNotify)source_destroy);
            g_ptr_array_add(groups, group);
        }
        g_ptr_array_add(group->sources, source);
    }
    return groups;
}

bool group_check_clocks(const struct group *group, GError **error)
{
    for (guint i = 1; i < group->sources->len; i++) {
        struct source *source = group->sources->pdata[i];
        if (source->format->clock == FORMAT_CLOCK_SET &&
            (source->probed || (!is_standard_input(source) && source_probe(source, NULL))) &&
            source->probed && !source->facts.monotonic)
            return FAIL(error, "%s is not on CLOCK_MONOTONIC, so it cannot be joined with %s: %s",
                        source_path(source), source_path(group_leader(group)), source->format->clock_advice);
    }
    return true;
}
