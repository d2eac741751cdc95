/* The findings about pauses that collected nothing. */
#include <inttypes.h>

#include "converters/output/findings/writing.h"
#include "converters/output/words/cause_advice.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/units.h"

/* DATAS changes the number of heaps once or twice as any service starts. */
#define RESTLESS_HEAP_CHANGES 3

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

bool heap_count_is_restless(const struct report *report, int64_t process)
{
    return count_heap_changes(report, process).count >= RESTLESS_HEAP_CHANGES;
}

void write_suspensions(struct writing *writing)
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
