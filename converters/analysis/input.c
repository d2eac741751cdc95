#include "converters/analysis/input.h"

#include <inttypes.h>

struct input *input_create(const struct trace_facts *facts)
{
    struct input *input = g_new0(struct input, 1);

    input->facts = *facts;
    input->counts = (struct report_input){.path = facts->path, .kind = facts->kind, .host = facts->host};
    if (facts->evidence != EVIDENCE_NONE)
        input->kernel_trace.log = sched_log_create(&input->facts);
    return input;
}

void input_destroy(struct input *input)
{
    if (!input)
        return;
    sched_log_destroy(input->kernel_trace.log);
    list_clear(&input->losses);
    g_free(input);
}

static bool differ(const char *a, const char *b)
{
    return a && b && a != b;
}

/* A host's name proves little, as a container has its own. So it only words what the events then show. */
static const char *objection(const struct trace_facts *kernel, const struct report_process *process)
{
    if (!kernel->monotonic)
        return "its clock is not CLOCK_MONOTONIC; record with 'perf record -k mono'";
    if (differ(kernel->boot_id, process->boot_id))
        return "it is from another boot or machine";
    if (ABS(kernel->epoch_offset_ns - process->epoch_offset_ns) > CLOCK_SLACK_NS)
        return "it is from another boot, or the wall clock was set in between; "
               "'pausetrace report' lines up the traces of one boot";
    return NULL;
}

bool input_accept(struct input *input, const struct report_process *process)
{
    const char *why = objection(&input->facts, process);

    if (why) {
        input->why = why;
        input->refused++;
    }
    return !why;
}

static const char *plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

static const char *effect_of_losses(const struct input *input)
{
    if (input->kernel_trace.log)
        return "what the scheduler did meanwhile is unknown";
    if (input->lost_runtime_events)
        return "pauses may be missing, or partly unknown";
    return input->has_runtime_events ? "ranges may be incomplete; try a larger --buffer-size"
                                     : "no verdict rests on them";
}

static void warn_of_losses(const struct input *input, struct report *report)
{
    const struct report_input *counts = &input->counts;
    const char *effect = effect_of_losses(input);

    if (counts->lost > 0)
        report_warn(report, "%s lost %" PRId64 " event%s: %s", counts->path, counts->lost,
                    plural(counts->lost), effect);
    else if (counts->lost == UNKNOWN)
        report_warn(report, "%s lost an unknown number of events: %s", counts->path, effect);
    if (counts->lost_packets > 0)
        report_warn(report, "%s lost %" PRId64 " packet%s: %s", counts->path, counts->lost_packets,
                    plural(counts->lost_packets), effect);
}

void input_report(const struct input *input, struct report *report)
{
    const struct kernel_trace *kernel_trace = &input->kernel_trace;
    const char *path = input->counts.path;

    *LIST_ADD(report->inputs, struct report_input) = input->counts;
    warn_of_losses(input, report);
    if (input->refused)
        report_warn(report, "%s was not joined with %" PRId64 " pause%s: %s", path, input->refused,
                    plural(input->refused), input->why);
    if (kernel_trace->unseen && !kernel_trace->explained)
        report_warn(report,
                    "%s does not overlap the pauses, or does not show their process, and was not used", path);
    else if (kernel_trace->unseen)
        report_warn(report, "%s does not cover %" PRId64 " pause%s", path, kernel_trace->unseen,
                    plural(kernel_trace->unseen));
    if (kernel_trace->contradicted)
        report_warn(report,
                    "%s contradicts the runtime's own events or counters in %" PRId64
                    " pause%s, and was not used "
                    "there%s",
                    path, kernel_trace->contradicted, plural(kernel_trace->contradicted),
                    kernel_trace->explained ? "" : ": it may be from another boot or clock");
}
