/* The findings about time spent collecting: by its cause, or by why the GCs ran. */
#include <inttypes.h>

#include "converters/output/findings/writing.h"
#include "converters/output/words/cause_advice.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/gc_settings.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A type is named from this share of the surviving bytes. */
#define LEAST_TYPE_PERCENT 10

static void say_types(struct writing *writing)
{
    const struct ranking *types = &writing->topic->types;
    int64_t bytes;
    const char *first = ranking_first(types, NULL, &bytes);

    if (!first || writing->topic->samples < MIN_SURVIVOR_SAMPLES)
        return;
    if (bytes < types->total / 100 * LEAST_TYPE_PERCENT) {
        SAY(", which are of many types");
        return;
    }
    SAY(": %s %s", units_share(bytes, types->total).text, first);

    const char *second = ranking_first(types, first, &bytes);
    if (second && bytes >= types->total / 100 * LEAST_TYPE_PERCENT)
        SAY(", %s %s", units_share(bytes, types->total).text, second);
}

/* Sites are those of the whole run, so only those of the topic's leading type are sure to belong to it. */
static bool say_site(struct writing *writing)
{
    struct ranking sites = {0};
    int64_t bytes;
    const char *type = ranking_first(&writing->topic->types, NULL, &bytes);

    if (!type || writing->topic->samples < MIN_SURVIVOR_SAMPLES)
        return false;
    LIST_EACH(const struct site, site, writing->report->sites)
        if (!g_strcmp0(site->type, type))
            ranking_add(&sites, name_own_frame(site->stack), MAX(site->survived_bytes, 0));

    const char *first = ranking_first(&sites, NULL, &bytes);
    if (first && bytes)
        SAY(" Of the %s objects that survived, %s were allocated in %s.", type,
            units_share(bytes, sites.total).text, first);
    ranking_finish(&sites);
    return first && bytes;
}

/* What the runtime counted in the worst pause, to show how large the thing is. */
static void say_extent(struct writing *writing, enum cause cause)
{
    const struct gc *gc = writing->gc;
    const GArray *pinned = writing->summary->pinned;

    if (!gc)
        return;
    if (cause == CAUSE_PINNING && gc->pinned_objects > 0)
        SAY(" GC %" PRId64 " met %s of them", gc->number, units_count(gc->pinned_objects).text);
    else if (cause == CAUSE_FINALIZATION && gc->finalizable_objects > 0)
        SAY(" GC %" PRId64 " kept %s of them for their finalizers", gc->number,
            units_count(gc->finalizable_objects).text);
    else if ((cause == CAUSE_HANDLES || cause == CAUSE_DEPENDENT_HANDLES) && gc->handles > 0)
        SAY(" At GC %" PRId64 " the process had %s", gc->number, units_plural(gc->handles, "handle").text);
    else if (cause == CAUSE_PAGE_FAULTS)
        SAY(" GC %" PRId64 " took %s", gc->number,
            units_plural(writing->topic->worst->minor_faults, "fault").text);
    else if (cause != CAUSE_UNKNOWN && gc->promoted_bytes != UNKNOWN)
        SAY(" GC %" PRId64 " spent %s on that, and %s survived it", gc->number,
            units_time(writing->topic->worst_ns).text, units_bytes(gc->promoted_bytes).text);
    else
        return;
    if (cause == CAUSE_PINNING && list_length(pinned))
        SAY(", and the type most often pinned was %s",
            name_or_unnamed(LIST_AT(pinned, struct pinned_type, 0)->type));
    SAY(".");
}

void write_cause(struct writing *writing)
{
    enum cause cause = (enum cause)writing->topic->value;
    const struct pause *worst = writing->topic->worst;
    bool of_survivors = cause == CAUSE_SURVIVORS || cause == CAUSE_IMBALANCE;

    writing->finding.kind = cause_names[cause];
    if (cause == CAUSE_NONE) {
        SAY("%s that each collected for under a millisecond, which is normal.",
            units_plural(writing->topic->pauses, "pause").text);
        return;
    }
    SAY("%s", cause_activities[cause]);
    if (of_survivors)
        say_types(writing);
    SAY(".");
    if (!of_survivors || !say_site(writing))
        say_extent(writing, cause);
    if (writing->topic->worst_ns >= LEAST_ADVISED_NS &&
        (worst->cause == cause || cause_second(worst) == cause))
        writing->finding.advice = advice_on_cause(cause, writing->gc, writing->process);
}

/* "6 gen2 GCs" */
static void say_gcs(struct writing *writing)
{
    const struct topic *topic = writing->topic;

    SAY("%s", units_plural(topic->gcs, topic->full_gcs == topic->gcs ? "gen2 GC" : "GC").text);
}

/* GCs that need not have run can also be slow for a reason of their own. */
static void add_main_cause(struct writing *writing)
{
    const struct topic *topic = writing->topic;

    for (enum cause cause = CAUSE_SURVIVORS; cause < CAUSE_NO_GC; cause++) {
        if (topic->causes_ns[cause] * 2 <= topic->ns || topic->worst->cause == CAUSE_NONE)
            continue;
        SAY(" Most of that time went to %s", cause_activities[cause]);
        if (cause == CAUSE_SURVIVORS || cause == CAUSE_IMBALANCE)
            say_types(writing);
        else
            writing->finding.advice =
                advice_join(writing->finding.advice, advice_on_cause(cause, writing->gc, writing->process));
        SAY(".");
    }
}

void write_why(struct writing *writing)
{
    const struct topic *topic = writing->topic;
    enum why why = (enum why)topic->value;
    int64_t weight;
    const char *caller = ranking_first(&topic->callers, NULL, &weight);
    bool sole = weight >= topic->callers.total - topic->callers.total / 10;
    g_autofree char *clause = cause_why_clause(why, topic->request, sole ? caller : NULL);

    writing->finding.kind = why_names[why];
    say_gcs(writing);
    SAY(" that ran because %s.", clause ? clause : "they were asked for");
    if (caller && !sole && weight >= topic->callers.total / 5 &&
        (why == WHY_REQUESTED || why == WHY_LARGE_OBJECTS))
        SAY(" %s of that came from %s.", units_share(weight, topic->callers.total).text, caller);
    if (why == WHY_MEMORY_LIMIT && writing->gc->heap_bytes != UNKNOWN)
        SAY(" After GC %" PRId64 " the heap was %s.", writing->gc->number,
            units_bytes(writing->gc->heap_bytes).text);
    writing->finding.advice = advice_on_why(why, topic->request, writing->process);
    if (why != WHY_TOOL)
        add_main_cause(writing);
}

void write_small_budget(struct writing *writing)
{
    g_autofree char *setting = gc_settings_find(writing->process, "GCgen0size", "Gen0Size", NULL);

    if (!setting)
        setting = gc_settings_find(writing->process, "GCgen0MaxBudget", "Gen0MaxBudget", NULL);
    writing->finding.kind = "small_budget";
    say_gcs(writing);
    SAY(" that came close together, because a heap may allocate only %s between two of them.",
        units_bytes(writing->gc->gen0_budget_bytes).text);
    if (setting)
        writing->finding.advice = g_strdup_printf(
            "Remove %s, or raise it. The variable is in hexadecimal, so DOTNET_GCgen0size=4000000 is 64 MiB.",
            setting);
    else if (!g_strcmp0(writing->process->gc_mode, "workstation") &&
             gc_settings_heap_limit(writing->process) == UNKNOWN)
        writing->finding.advice = g_strdup("If there is memory to spare, set DOTNET_GCgen0size=4000000, "
                                           "which means 64 MiB, as the value is hexadecimal.");
    add_main_cause(writing);
}

void write_heap_limit(struct writing *writing)
{
    int64_t heap_bytes = 0;

    LIST_EACH(const struct gc, gc, writing->topic->worst->gcs)
        heap_bytes = MAX(heap_bytes, gc->heap_bytes);
    writing->finding.kind = "heap_limit";
    say_gcs(writing);
    SAY(" of a heap that is near its hard limit: %s of %s.", units_bytes(heap_bytes).text,
        units_bytes(gc_settings_heap_limit(writing->process)).text);
    writing->finding.advice = advice_on_why(WHY_MEMORY_LIMIT, REQUEST_NONE, writing->process);
    add_main_cause(writing);
}
