/* The findings about the parts other than `gc`. */
#include "converters/output/findings/writing.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/blocked.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* The report with only the pauses of the `runqueue` topic. All but the list of pauses itself is borrowed. */
static struct report narrow_to_waits(const struct report *report)
{
    struct report rest = *report;

    rest.pauses = NULL;
    LIST_EACH(const struct pause, pause, report->pauses)
        if (pause->cause != CAUSE_NO_GC && pause->parts_ns[PART_RUNQUEUE])
            *LIST_ADD(rest.pauses, struct pause) = *pause;
    return rest;
}

/* The worst pause may have waited for someone else, so this goes by the one that they held up longest. */
static char *advise_on_group(const struct writing *writing, const struct report *report,
                             const struct culprit_group *group)
{
    const struct pause *example = writing->topic->worst;
    int64_t most_ns = 0;

    LIST_EACH(const struct pause, pause, report->pauses)
        LIST_EACH(const struct culprit, each, pause->culprits)
            if (each->pid == group->culprit.pid && each->kind == group->culprit.kind && each->ns > most_ns &&
                report_process_of(report, pause)->host == group->host) {
                example = pause;
                most_ns = each->ns;
            }
    return advice_on_culprit(example, report_process_of(report, example), group);
}

/* Returns the advice on the group that it names, or NULL if none stands out. */
static char *say_culprit(struct writing *writing)
{
    struct report waited = narrow_to_waits(writing->report);
    g_autofree guint *machines = report_number_machines(&waited);
    g_autoptr(GArray) groups = culprit_groups_rank(&waited, machines);
    const struct culprit_group *group = groups ? LIST_AT(groups, struct culprit_group, 0) : NULL;
    char *advice = NULL;

    if (group && group->culprit.ns > writing->topic->ns / 3) {
        g_autofree char *name = name_culprit_group(group);
        SAY(". For %s of that time, the CPU was running %s",
            units_share(MIN(group->culprit.ns, writing->topic->ns), writing->topic->ns).text, name);
        if (group->culprit.kind != CULPRIT_PROCESS)
            SAY(" (%s)", culprit_kind_meanings[group->culprit.kind]);
        advice = advise_on_group(writing, &waited, group);
    }
    list_clear(&waited.pauses);
    return advice;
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

void write_part(struct writing *writing)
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
    g_autofree char *on_culprit = NULL;

    writing->finding.part = worst.verdict = (enum part)writing->topic->value;
    /* The plain name is that of the cause. */
    writing->finding.kind = worst.verdict == PART_UNKNOWN ? "unexplained" : part_names[worst.verdict];
    SAY("%s", activities[worst.verdict]);
    if (worst.verdict == PART_RUNQUEUE)
        on_culprit = say_culprit(writing);
    else if (worst.verdict == PART_STRAGGLER)
        say_straggler(writing);
    else if (worst.verdict == PART_BLOCKED)
        say_sleep(writing);
    SAY(".");
    if (worst.verdict == PART_RUNQUEUE && writing->topic->quota_possible_ns > writing->topic->ns / 2)
        SAY(" The wait may also have been for a CPU quota that cannot be seen from inside the container.");
    if (writing->topic->worst_ns * 5 < worst.duration_ns || writing->topic->worst_ns < LEAST_ADVISED_NS)
        return;
    if (on_culprit)
        writing->finding.advice = g_steal_pointer(&on_culprit);
    else if (worst.verdict == PART_TRACER)
        writing->finding.advice = advice_on_tracing(&worst, writing->process);
    else
        writing->finding.advice = advice_on_verdict(&worst, writing->process);
}
