#include "converters/analysis/model/schema.h"

#include <string.h>

#include "converters/analysis/model/report.h"

/* Each table names its struct in RECORD. */
#define MEMBER(member, kind) .name = #member, .type = (kind), .offset = offsetof(RECORD, member)
/* clang-format off */
#define INTEGER(member) {MEMBER(member, MEMBER_INTEGER)}
#define ADDRESS(member) {MEMBER(member, MEMBER_ADDRESS)}
#define TRISTATE(member) {MEMBER(member, MEMBER_TRISTATE)}
#define BOOLEAN(member) {MEMBER(member, MEMBER_BOOL)}
#define STRING(member) {MEMBER(member, MEMBER_STRING)}
#define ENUM(member, table) {MEMBER(member, MEMBER_ENUM), .names = (table)}
#define NESTED(member, of) {MEMBER(member, MEMBER_RECORD), .schema = &(of)}
#define LIST(member, of) {MEMBER(member, MEMBER_LIST), .schema = &(of)}
#define OPTIONAL(member, of) {MEMBER(member, MEMBER_LIST), .schema = &(of), .optional = true}
#define STACK(member) OPTIONAL(member, string_schema)
#define DETAIL(member, of) {MEMBER(member, MEMBER_LIST), .schema = &(of), .detail = true}
#define PART(key, part) {.name = (key), .type = MEMBER_INTEGER, .offset = (part) * sizeof(int64_t)}
#define SCHEMA(...) {sizeof(RECORD), (const struct member[]){__VA_ARGS__, {0}}}
/* clang-format on */

#define RECORD const char *
const struct schema string_schema = SCHEMA({.name = "text", .type = MEMBER_STRING});
#undef RECORD

#define RECORD struct survivor
const struct schema survivor_schema = SCHEMA(STRING(type), INTEGER(bytes));
#undef RECORD

#define RECORD struct pinned_type
const struct schema pinned_type_schema = SCHEMA(STRING(type), INTEGER(count), INTEGER(bytes));
#undef RECORD

#define RECORD struct flow
static const struct schema flow_schema = SCHEMA(INTEGER(from), INTEGER(to), INTEGER(bytes));
#undef RECORD

#define RECORD struct size_class
static const struct schema size_class_schema = SCHEMA(INTEGER(min_bytes), INTEGER(ranges));
#undef RECORD

#define RECORD struct move
static const struct schema move_schema =
    SCHEMA(ADDRESS(old_start), ADDRESS(old_end), ADDRESS(new_start), ADDRESS(new_end), INTEGER(bytes),
           INTEGER(ranges), INTEGER(from), INTEGER(to), STRING(type));
#undef RECORD

#define RECORD struct gc
const struct schema gc_schema = SCHEMA(
    INTEGER(number), INTEGER(generation), ENUM(kind, gc_kind_names), STRING(reason), INTEGER(moved_ranges),
    INTEGER(moved_bytes), BOOLEAN(ranges_complete), INTEGER(surviving_ranges), INTEGER(surviving_bytes),
    TRISTATE(compacting), INTEGER(heaps), INTEGER(relocated_bytes), INTEGER(stayed_bytes),
    LIST(flows, flow_schema), LIST(range_sizes, size_class_schema), DETAIL(moves, move_schema),
    INTEGER(work_ns), INTEGER(similar_gcs), INTEGER(typical_work_ns), INTEGER(typical_survived_bytes),
    INTEGER(typical_ranges), ENUM(work, work_finding_names), STRING(ranges_missing), ENUM(why, why_names),
    ENUM(request, request_names), STACK(stack), INTEGER(promoted_bytes), INTEGER(pinned_objects),
    INTEGER(finalizable_objects), INTEGER(handles), INTEGER(heap_bytes), INTEGER(fragmented_bytes),
    INTEGER(gen0_budget_bytes), INTEGER(memory_load), INTEGER(survivor_samples),
    OPTIONAL(survivors, survivor_schema), OPTIONAL(pinned, pinned_type_schema));
#undef RECORD

#define RECORD int64_t[PART_COUNT]
static const struct schema parts_schema =
    SCHEMA(PART("gc", PART_GC), PART("tracer", PART_TRACER), PART("straggler", PART_STRAGGLER),
           PART("runqueue", PART_RUNQUEUE), PART("throttled", PART_THROTTLED), PART("blocked", PART_BLOCKED),
           PART("unknown", PART_UNKNOWN));
#undef RECORD

#define RECORD int64_t[PHASE_COUNT]
static const struct schema phases_schema = SCHEMA(
    PART("stacks", PHASE_STACKS), PART("handles", PHASE_HANDLES), PART("cards", PHASE_CARDS),
    PART("dependent_handles", PHASE_DEPENDENT_HANDLES), PART("weak_handles", PHASE_WEAK_HANDLES),
    PART("finalization", PHASE_FINALIZATION), PART("plan", PHASE_PLAN), PART("relocate", PHASE_RELOCATE),
    PART("compact", PHASE_COMPACT), PART("sweep", PHASE_SWEEP), PART("other", PHASE_OTHER));
#undef RECORD

#define RECORD int64_t[CAUSE_COUNT]
static const struct schema causes_schema =
    SCHEMA(PART("survivors", CAUSE_SURVIVORS), PART("cards", CAUSE_CARDS), PART("stacks", CAUSE_STACKS),
           PART("handles", CAUSE_HANDLES), PART("dependent_handles", CAUSE_DEPENDENT_HANDLES),
           PART("finalization", CAUSE_FINALIZATION), PART("pinning", CAUSE_PINNING),
           PART("imbalance", CAUSE_IMBALANCE), PART("page_faults", CAUSE_PAGE_FAULTS),
           PART("no_gc", CAUSE_NO_GC), PART("unknown", CAUSE_UNKNOWN));
#undef RECORD

#define RECORD struct phase_span
static const struct schema phase_span_schema =
    SCHEMA(INTEGER(start_ns), INTEGER(end_ns), ENUM(phase, phase_names));
#undef RECORD

#define RECORD struct culprit
static const struct schema culprit_schema =
    SCHEMA(STRING(comm), INTEGER(pid), INTEGER(tid), ENUM(kind, culprit_kind_names), INTEGER(ns),
           INTEGER(cpu), STRING(cgroup), STRING(container));
#undef RECORD

#define RECORD struct blocked_stack
static const struct schema blocked_stack_schema =
    SCHEMA(INTEGER(ns), ENUM(reason, sleep_reason_names), STACK(stack));
#undef RECORD

#define RECORD struct last_thread
static const struct schema last_thread_schema =
    SCHEMA(INTEGER(tid), STRING(name), INTEGER(ns), ENUM(state, thread_state_names), STACK(stack));
#undef RECORD

#define RECORD struct path_span
static const struct schema path_span_schema =
    SCHEMA(INTEGER(start_ns), INTEGER(end_ns), INTEGER(tid), INTEGER(cpu), ENUM(part, part_names));
#undef RECORD

#define RECORD struct thread_span
static const struct schema thread_span_schema =
    SCHEMA(INTEGER(start_ns), INTEGER(end_ns), INTEGER(tid), STRING(name), INTEGER(heap),
           ENUM(state, thread_state_names), BOOLEAN(joining));
#undef RECORD

#define RECORD struct cpu_span
static const struct schema cpu_span_schema =
    SCHEMA(INTEGER(start_ns), INTEGER(end_ns), INTEGER(cpu), INTEGER(pid), INTEGER(tid), STRING(comm),
           ENUM(kind, culprit_kind_names), BOOLEAN(culprit));
#undef RECORD

#define RECORD struct pause
const struct schema pause_schema = SCHEMA(
    INTEGER(pid), INTEGER(host_pid), INTEGER(process), INTEGER(start_ns), INTEGER(duration_ns),
    INTEGER(suspend_ns), INTEGER(resume_ns), INTEGER(restart_ns), STRING(reason), BOOLEAN(unfinished),
    BOOLEAN(added), ENUM(evidence, evidence_names), ENUM(best_evidence, evidence_names), LIST(gcs, gc_schema),
    NESTED(parts_ns, parts_schema), ENUM(verdict, part_names), LIST(culprits, culprit_schema),
    NESTED(last_to_stop, last_thread_schema), INTEGER(late_heap), INTEGER(late_heap_ns), INTEGER(wait_cpu),
    INTEGER(idle_cpu_ns), INTEGER(restart_wait_ns), INTEGER(minor_faults), INTEGER(major_faults),
    INTEGER(kernel_ns), INTEGER(run_delay_ns), INTEGER(interrupt_ns), INTEGER(steal_ns),
    INTEGER(off_clock_ns), INTEGER(quota_us), INTEGER(period_us), BOOLEAN(quota_possible),
    INTEGER(tracer_estimated_ns), NESTED(phases_ns, phases_schema), NESTED(causes_ns, causes_schema),
    NESTED(wall_phases_ns, phases_schema), ENUM(cause, cause_names), ENUM(request, request_names),
    OPTIONAL(blocked_stacks, blocked_stack_schema), DETAIL(path, path_span_schema),
    DETAIL(thread_lanes, thread_span_schema), DETAIL(cpu_lanes, cpu_span_schema),
    DETAIL(phase_spans, phase_span_schema));
#undef RECORD

#define RECORD struct report_input
const struct schema report_input_schema = SCHEMA(STRING(path), STRING(kind), STRING(host), INTEGER(events),
                                                 INTEGER(switches), INTEGER(lost), INTEGER(lost_packets));
#undef RECORD

#define RECORD struct report_process
const struct schema report_process_schema =
    SCHEMA(INTEGER(process), STRING(id), INTEGER(pid), INTEGER(host_pid), STRING(comm), STRING(host),
           STRING(boot_id), STRING(runtime), STRING(gc_mode), STRING(ranges), TRISTATE(background_gc),
           TRISTATE(background_gc_forced_off), TRISTATE(joins), INTEGER(cpus), INTEGER(first_ns),
           INTEGER(last_ns), INTEGER(epoch_offset_ns), STRING(gc_settings));
#undef RECORD

#define RECORD struct stall
const struct schema stall_schema = SCHEMA(INTEGER(process), INTEGER(tid), INTEGER(start_ns),
                                          INTEGER(duration_ns), STRING(reason), STACK(stack));
#undef RECORD

#define RECORD struct site
const struct schema site_schema =
    SCHEMA(STACK(stack), STRING(type), INTEGER(allocated_bytes), INTEGER(survived_bytes), INTEGER(process));
#undef RECORD

#define RECORD struct report
const struct schema report_summary_schema = SCHEMA(
    ENUM(evidence, evidence_names), LIST(inputs, report_input_schema), LIST(warnings, string_schema),
    LIST(processes, report_process_schema), OPTIONAL(stalls, stall_schema), OPTIONAL(sites, site_schema));
#undef RECORD

void schema_init(const struct schema *schema, void *record)
{
    memset(record, 0, schema->size);
    for (const struct member *member = schema->members; member->name; member++) {
        void *value = (char *)record + member->offset;
        if (member->type == MEMBER_RECORD)
            schema_init(member->schema, value);
        else if (member->type == MEMBER_INTEGER || member->type == MEMBER_ADDRESS ||
                 member->type == MEMBER_TRISTATE)
            *(int64_t *)value = UNKNOWN;
    }
}

void schema_finish(const struct schema *schema, void *record)
{
    for (const struct member *member = schema->members; member->name; member++) {
        if (member->type == MEMBER_RECORD)
            schema_finish(member->schema, (char *)record + member->offset);
        if (member->type != MEMBER_LIST)
            continue;
        GArray **list = (void *)((char *)record + member->offset);
        for (guint i = 0; i < list_length(*list); i++)
            schema_finish(member->schema, (*list)->data + i * member->schema->size);
        list_clear(list);
    }
}
