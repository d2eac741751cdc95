#include "converters/output/findings/findings.h"

#include "converters/output/findings/writing.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

/* A topic with less than this share of the paused time, in percent, is no finding. */
#define LEAST_PERCENT 3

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
    struct writing *writing =
        &(struct writing){report,
                          summary,
                          topic,
                          report_process_of(report, topic->worst),
                          summary_main_gc(topic->worst),
                          g_string_new(NULL),
                          {.part = PART_GC, .ns = topic->ns, .pauses = MAX(topic->pauses, 1)}};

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

static bool matters(const struct report *report, const struct topic *topic, int64_t total_ns)
{
    /* These two are worth knowing before they cost much. */
    if (topic->subject == SUBJECT_HEAP_LIMIT ||
        (topic->request == REQUEST_HEAP_COUNT && heap_count_is_restless(report, topic->worst->process)))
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
