#include "converters/output/words/findings.h"

#include <inttypes.h>

#include "converters/base/duration.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/blocked.h"
#include "converters/output/words/cause_advice.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/findings_topics.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A topic with less than this share of the paused time, in percent, is no finding. */
#define LEAST_PERCENT 3

/* A cause that never took longer than this in one pause is worth no change. */
#define LEAST_ADVISED_NS MILLISECOND_NS

/* A type is named from this share of the surviving bytes. */
#define LEAST_TYPE_PERCENT 10

/* DATAS changes the number of heaps once or twice as any service starts. */
#define RESTLESS_HEAP_CHANGES 3

#define SAY(...) g_string_append_printf(writing->text, __VA_ARGS__)

/* One finding while it is put into words. */
struct writing {
    const struct report *report;
    const struct summary *summary;
    const struct topic *topic;
    const struct report_process *process; /* This and `gc` are those of the topic's worst pause. */
    const struct gc *gc;
    GString *text;
    struct finding finding;
};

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

static void write_cause(struct writing *writing)
{
    enum cause cause = (enum cause)writing->topic->value;
    const struct pause *worst = writing->topic->worst;
    bool of_survivors = cause == CAUSE_SURVIVORS || cause == CAUSE_IMBALANCE;

    writing->finding.kind = cause_names[cause];
    if (cause == CAUSE_NONE) {
        SAY("%s that each collected for under a millisecond, which is normal.",
            units_plural(writing->topic->pauses, "GC").text);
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

/* The caller that has more than half of a ranking, or NULL. */
static const char *main_caller(const struct ranking *callers)
{
    int64_t weight;
    const char *first = ranking_first(callers, NULL, &weight);

    return weight > callers->total / 2 ? first : NULL;
}

static void write_why(struct writing *writing)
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

static void write_small_budget(struct writing *writing)
{
    g_autofree char *setting = cause_setting(writing->process, "GCgen0size", "Gen0Size", NULL);

    if (!setting)
        setting = cause_setting(writing->process, "GCgen0MaxBudget", "Gen0MaxBudget", NULL);
    writing->finding.kind = "small_budget";
    say_gcs(writing);
    SAY(" that came close together, because a heap may allocate only %s between two of them.",
        units_bytes(writing->gc->gen0_budget_bytes).text);
    if (setting)
        writing->finding.advice = g_strdup_printf(
            "Remove %s, or raise it. The variable is in hexadecimal, so DOTNET_GCgen0size=4000000 is 64 MiB.",
            setting);
    else if (!g_strcmp0(writing->process->gc_mode, "workstation") &&
             topics_heap_limit(writing->process) == UNKNOWN)
        writing->finding.advice = g_strdup("If there is memory to spare, set DOTNET_GCgen0size=4000000, "
                                           "which means 64 MiB, as the value is hexadecimal.");
    add_main_cause(writing);
}

static void write_heap_limit(struct writing *writing)
{
    int64_t heap_bytes = 0;

    LIST_EACH(const struct gc, gc, writing->topic->worst->gcs)
        heap_bytes = MAX(heap_bytes, gc->heap_bytes);
    writing->finding.kind = "heap_limit";
    say_gcs(writing);
    SAY(" of a heap that is near its hard limit: %s of %s.", units_bytes(heap_bytes).text,
        units_bytes(topics_heap_limit(writing->process)).text);
    writing->finding.advice = advice_on_why(WHY_MEMORY_LIMIT, REQUEST_NONE, writing->process);
    add_main_cause(writing);
}

/* How often one process's GCs changed their number of heaps, and between which numbers. */
struct heap_changes {
    int64_t count;
    int64_t fewest;
    int64_t most;
};

static struct heap_changes count_heap_changes(const struct report *report, int64_t process)
{
    struct heap_changes changes = {0, INT64_MAX, 0};
    int64_t last = UNKNOWN;

    LIST_EACH(const struct pause, pause, report->pauses)
        LIST_EACH(const struct gc, gc, pause->gcs) {
            if (pause->process != process || gc->heaps < 1)
                continue;
            changes = (struct heap_changes){changes.count + (last != UNKNOWN && gc->heaps != last),
                                            MIN(changes.fewest, gc->heaps), MAX(changes.most, gc->heaps)};
            last = gc->heaps;
        }
    return changes;
}

static void write_suspensions(struct writing *writing)
{
    const struct topic *topic = writing->topic;
    const char *suspender = cause_suspender(topic->request);

    writing->finding.kind = topic->request == REQUEST_HEAP_COUNT ? "heap_count" : cause_names[CAUSE_NO_GC];
    SAY("%s that collected nothing", units_plural(topic->pauses, "pause").text);
    if (suspender)
        SAY(", caused by %s", suspender);
    SAY(".");
    writing->finding.advice = advice_on_suspender(topic->request);
    if (topic->request != REQUEST_HEAP_COUNT)
        return;

    struct heap_changes changes = count_heap_changes(writing->report, topic->worst->process);
    if (changes.count)
        SAY(" Server GC's dynamic adaptation (DATAS) changed it %s, between %" PRId64 " and %" PRId64 ".",
            units_plural(changes.count, "time").text, changes.fewest, changes.most);
    if (changes.count < RESTLESS_HEAP_CHANGES)
        g_clear_pointer(&writing->finding.advice, g_free);
}

/* The group that it names, or NULL if none stands out. */
static const struct culprit_group *say_culprit(struct writing *writing)
{
    GArray *groups = writing->summary->culprit_groups;
    const struct culprit_group *group = list_length(groups) ? LIST_AT(groups, struct culprit_group, 0) : NULL;
    const struct culprit *culprit = group ? &group->culprit : NULL;

    if (!culprit || culprit->ns <= writing->topic->ns / 3)
        return NULL;
    g_autofree char *name = name_culprit_group(group);
    SAY(". For %s of that time, the CPU was running %s",
        units_share(MIN(culprit->ns, writing->topic->ns), writing->topic->ns).text, name);
    if (culprit->kind != CULPRIT_PROCESS)
        SAY(" (%s)", culprit_kind_meanings[culprit->kind]);
    return group;
}

/* The worst pause may have waited for someone else, so this goes by the one that they held up longest. */
static char *advise_on_group(const struct writing *writing, const struct culprit_group *group)
{
    const struct pause *example = writing->topic->worst;
    int64_t most_ns = 0;

    LIST_EACH(const struct pause, pause, writing->report->pauses)
        LIST_EACH(const struct culprit, each, pause->culprits)
            if (each->pid == group->culprit.pid && each->kind == group->culprit.kind && each->ns > most_ns) {
                example = pause;
                most_ns = each->ns;
            }
    return advice_on_culprit(example, report_process_of(writing->report, example), group);
}

static void say_straggler(struct writing *writing)
{
    const struct last_thread *last = &writing->topic->worst->last_to_stop;
    const char *frame = name_own_frame(last->stack);

    if (last->tid == UNKNOWN)
        return;
    g_autofree char *name = name_task(last->name, last->tid);
    SAY(". The longest wait was for thread %s%s%s", name, frame ? " in " : "", frame ? frame : "");
}

static void say_sleep(struct writing *writing)
{
    const struct blocked_stack *blocked = blocked_main(writing->topic->worst);
    g_autofree char *activity = blocked ? blocked_activity(blocked) : NULL;

    if (activity)
        SAY(". In the longest wait, the thread was %s", activity);
}

static void write_part(struct writing *writing)
{
    static const char *const activities[PART_COUNT] = {
        [PART_TRACER] = "tracing itself, which costs that only while you record",
        [PART_STRAGGLER] = "waiting for threads to stop",
        [PART_RUNQUEUE] = "waiting for a CPU",
        [PART_THROTTLED] = "waiting for the CPU quota to be renewed",
        [PART_BLOCKED] = "waiting in the kernel",
        [PART_UNKNOWN] = "something that the trace does not show",
    };
    /* The advice is that for the worst pause, had this part been its verdict. */
    struct pause worst = *writing->topic->worst;
    const struct culprit_group *named = NULL;

    worst.verdict = (enum part)writing->topic->value;
    /* The plain name is that of the cause. */
    writing->finding.kind = worst.verdict == PART_UNKNOWN ? "unexplained" : part_names[worst.verdict];
    SAY("%s", activities[worst.verdict]);
    if (worst.verdict == PART_RUNQUEUE)
        named = say_culprit(writing);
    else if (worst.verdict == PART_STRAGGLER)
        say_straggler(writing);
    else if (worst.verdict == PART_BLOCKED)
        say_sleep(writing);
    SAY(".");
    if (worst.verdict == PART_RUNQUEUE && writing->summary->quota_possible_ns > writing->topic->ns / 2)
        SAY(" The wait may also have been for a CPU quota that cannot be seen from inside the container.");
    if (writing->topic->worst_ns * 5 < worst.duration_ns || writing->topic->worst_ns < LEAST_ADVISED_NS)
        return;
    if (named)
        writing->finding.advice = advise_on_group(writing, named);
    else if (worst.verdict == PART_TRACER)
        writing->finding.advice = advice_on_tracing(&worst, writing->process);
    else
        writing->finding.advice = advice_on_verdict(&worst, writing->process);
}

static struct finding write_topic(const struct report *report, const struct summary *summary,
                                  const struct topic *topic)
{
    static void (*const writers[])(struct writing *) = {
        [SUBJECT_CAUSE] = write_cause,
        [SUBJECT_WHY] = write_why,
        [SUBJECT_SMALL_BUDGET] = write_small_budget,
        [SUBJECT_HEAP_LIMIT] = write_heap_limit,
        [SUBJECT_SUSPENSIONS] = write_suspensions,
        [SUBJECT_PART] = write_part,
    };
    struct writing *writing = &(struct writing){report,
                                                summary,
                                                topic,
                                                report_process_of(report, topic->worst),
                                                summary_main_gc(topic->worst),
                                                g_string_new(NULL),
                                                {.ns = topic->ns, .pauses = MAX(topic->pauses, 1)}};

    SAY("%s (%s) went to ", units_time(topic->ns).text,
        units_share(topic->ns, summary->totals.total_ns).text);
    writers[topic->subject](writing);
    if (list_length(summary->processes) > 1) {
        g_autofree char *name = name_process(writing->process, name_needs_host(report));
        SAY(" It was worst in %s.", name);
    }
    writing->finding.text = g_string_free(writing->text, FALSE);
    return writing->finding;
}

static struct finding write_stalls(const struct report *report, const struct summary *summary)
{
    const struct stall *longest = LIST_AT(report->stalls, struct stall, 0);
    struct ranking callers = {0};

    LIST_EACH(const struct stall, stall, report->stalls) {
        ranking_add(&callers, name_own_frame(stall->stack), stall->duration_ns);
        longest = stall->duration_ns > longest->duration_ns ? stall : longest;
    }

    const char *caller = main_caller(&callers);
    bool large = !g_strcmp0(longest->reason, "large_objects");
    bool short_of_memory =
        !g_strcmp0(longest->reason, "high_memory_load") || !g_strcmp0(longest->reason, "out_of_space");
    struct finding finding = {
        .kind = "stalls",
        .ns = summary->stalls_ns,
        .text = g_strdup_printf(
            "%s%s%s%s waited %s for a background GC, outside any pause; the longest wait was %s.",
            units_plural(summary->stalls, large ? "large allocation" : "allocation").text,
            caller ? ", mostly in " : "", caller ? caller : "", caller ? "," : "",
            units_time(summary->stalls_ns).text, units_time(longest->duration_ns).text),
        .advice =
            advice_on_why(large             ? WHY_LARGE_OBJECTS
                          : short_of_memory ? WHY_MEMORY_LIMIT
                                            : WHY_UNKNOWN,
                          REQUEST_NONE, LIST_AT(report->processes, struct report_process, longest->process)),
    };
    ranking_finish(&callers);
    return finding;
}

static bool matters(const struct report *report, const struct topic *topic, int64_t total_ns)
{
    /* These two are worth knowing before they cost much. */
    if (topic->subject == SUBJECT_HEAP_LIMIT ||
        (topic->request == REQUEST_HEAP_COUNT &&
         count_heap_changes(report, topic->worst->process).count >= RESTLESS_HEAP_CHANGES))
        return true;
    return topic->ns > 0 && topic->ns / LEAST_PERCENT >= total_ns / 100;
}

static bool tells_of_gcs(const struct report *report)
{
    LIST_EACH(const struct pause, pause, report->pauses)
        if (pause->cause != CAUSE_UNRECORDED)
            return true;
    return report->stalls != NULL;
}

static void finish_finding(void *data)
{
    g_free(((struct finding *)data)->text);
    g_free(((struct finding *)data)->advice);
}

static int compare_findings(const void *left, const void *right)
{
    return COMPARE(((const struct finding *)right)->ns, ((const struct finding *)left)->ns);
}

GArray *findings_list(const struct report *report, const struct summary *summary)
{
    if (!tells_of_gcs(report))
        return NULL;
    g_autoptr(GArray) topics = topics_list(report);
    GArray *findings = g_array_new(FALSE, TRUE, sizeof(struct finding));

    g_array_set_clear_func(findings, finish_finding);
    LIST_EACH(const struct topic, topic, topics)
        if (matters(report, topic, summary->totals.total_ns))
            *LIST_ADD(findings, struct finding) = write_topic(report, summary, topic);
    if (summary->stalls > 0 && summary->stalls_ns / LEAST_PERCENT >= summary->totals.total_ns / 100)
        *LIST_ADD(findings, struct finding) = write_stalls(report, summary);
    list_sort(findings, compare_findings);
    return findings;
}
