#include "converters/output/json/records.h"

#include <inttypes.h>

#include "converters/output/findings/findings.h"
#include "converters/output/words/advice.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/stalls.h"

/* The summary's list; each pause has all of its own. */
#define MAX_SUMMARY_CULPRITS 20

static void emit_members(struct json_stream *json, const struct schema *schema, const void *record);

/* A nested record is unknown as a whole when its first member is, as is a thread with no id. */
static void emit_nested(struct json_stream *json, const struct member *member, const void *record)
{
    const struct member *first = member->schema->members;

    if (first->type == MEMBER_INTEGER && G_STRUCT_MEMBER(int64_t, record, first->offset) == UNKNOWN) {
        emit_null(json, member->name);
        return;
    }
    emit_open(json, member->name, '{');
    emit_members(json, member->schema, record);
    emit_close(json, '}');
}

static void emit_name(struct json_stream *json, const char *key, const char *name)
{
    emit_string(json, key, *name ? name : NULL);
}

static void emit_member(struct json_stream *json, const struct member *member, const void *value)
{
    const int64_t *number = value;

    switch (member->type) {
    case MEMBER_INTEGER:
        emit_known(json, member->name, *number);
        break;
    case MEMBER_ADDRESS:
        emit_owned(json, member->name, *number == UNKNOWN ? NULL : g_strdup_printf("0x%" PRIx64, *number));
        break;
    case MEMBER_TRISTATE:
        if (*number == UNKNOWN)
            emit_null(json, member->name);
        else
            emit_bool(json, member->name, *number != 0);
        break;
    case MEMBER_BOOL:
        emit_bool(json, member->name, *(const bool *)value);
        break;
    case MEMBER_STRING:
        emit_string(json, member->name, *(const char *const *)value);
        break;
    case MEMBER_ENUM:
        emit_name(json, member->name, member->names[*(const int *)value]);
        break;
    case MEMBER_RECORD:
        emit_nested(json, member, value);
        break;
    case MEMBER_LIST:
        (member->optional ? emit_optional_list : emit_list)(json, member->name, member->schema,
                                                            *(GArray *const *)value);
        break;
    }
}

static void emit_members(struct json_stream *json, const struct schema *schema, const void *record)
{
    for (const struct member *member = schema->members; member->name; member++)
        if (!member->detail)
            emit_member(json, member, (const char *)record + member->offset);
}

static void emit_first(struct json_stream *json, const char *key, const struct schema *schema,
                       const GArray *list, int64_t most)
{
    emit_open(json, key, '[');
    for (guint i = 0; i < list_length(list) && i != most; i++) {
        if (schema == &string_schema) {
            emit_string(json, NULL, g_array_index(list, const char *, i));
            continue;
        }
        emit_open(json, NULL, '{');
        emit_members(json, schema, list->data + i * schema->size);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

void emit_list(struct json_stream *json, const char *key, const struct schema *schema, const GArray *list)
{
    emit_first(json, key, schema, list, UNKNOWN);
}

static void emit_optional_first(struct json_stream *json, const char *key, const struct schema *schema,
                                const GArray *list, int64_t most)
{
    if (list)
        emit_first(json, key, schema, list, most);
    else
        emit_null(json, key);
}

void emit_optional_list(struct json_stream *json, const char *key, const struct schema *schema,
                        const GArray *list)
{
    emit_optional_first(json, key, schema, list, UNKNOWN);
}

void emit_keyed(struct json_stream *json, const char *key, struct keys keys, const int64_t *values)
{
    if (values[keys.first] == UNKNOWN) {
        emit_null(json, key);
        return;
    }
    emit_open(json, key, '{');
    for (int i = keys.first; i < keys.end; i++)
        emit_number(json, keys.names[i], values[i]);
    emit_close(json, '}');
}

void emit_stall(struct json_stream *json, const char *key, const struct stall *stall)
{
    emit_open(json, key, '{');
    emit_members(json, &stall_schema, stall);
    emit_owned(json, "explanation", explain_stall(stall));
    emit_close(json, '}');
}

void emit_pause(struct json_stream *json, const char *key, const struct report *report,
                const struct pause *pause)
{
    emit_open(json, key, '{');
    emit_members(json, &pause_schema, pause);
    emit_owned(json, "explanation", explain_pause(pause));
    emit_owned(json, "advice", advice_for(pause, report_process_of(report, pause)));
    emit_close(json, '}');
}

static void emit_totals(struct json_stream *json, const struct totals *totals)
{
    emit_number(json, "pauses", totals->pauses);
    emit_number(json, "total_ns", totals->total_ns);
    emit_known(json, "p50_ns", totals->p50_ns);
    emit_known(json, "p90_ns", totals->p90_ns);
    emit_known(json, "p99_ns", totals->p99_ns);
    emit_known(json, "max_ns", totals->max_ns);
    emit_keyed(json, "parts_ns", part_keys, totals->parts_ns);
    emit_keyed(json, "verdicts", part_keys, totals->verdicts);
}

static void emit_culprit_totals(struct json_stream *json, const GArray *culprits)
{
    emit_open(json, "culprits", '[');
    for (guint i = 0; i < MIN(list_length(culprits), MAX_SUMMARY_CULPRITS); i++) {
        const struct culprit_total *total = LIST_AT(culprits, struct culprit_total, i);
        emit_open(json, NULL, '{');
        emit_string(json, "comm", total->culprit.comm);
        emit_known(json, "pid", total->culprit.pid);
        emit_known(json, "tid", total->culprit.tid);
        emit_string(json, "kind", culprit_kind_names[total->culprit.kind]);
        emit_string(json, "host", total->host);
        emit_number(json, "ns", total->culprit.ns);
        emit_number(json, "pauses", total->pauses);
        emit_string(json, "cgroup", total->culprit.cgroup);
        emit_string(json, "container", total->culprit.container);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

static void emit_culprit_groups(struct json_stream *json, const GArray *groups)
{
    emit_open(json, "culprit_groups", '[');
    for (guint i = 0; i < MIN(list_length(groups), MAX_SUMMARY_CULPRITS); i++) {
        const struct culprit_group *group = LIST_AT(groups, struct culprit_group, i);
        g_autofree char *name = name_culprit_group(group);
        emit_open(json, NULL, '{');
        emit_string(json, "container", group->culprit.container);
        emit_string(json, "cgroup", group->culprit.cgroup);
        emit_string(json, "comm", group->culprit.comm);
        emit_number(json, "processes", group->processes);
        emit_number(json, "ns", group->culprit.ns);
        emit_number(json, "pauses", group->pauses);
        emit_string(json, "kind", culprit_kind_names[group->culprit.kind]);
        emit_string(json, "host", group->host);
        emit_string(json, "name", name);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

static void emit_rankings(struct json_stream *json, const struct summary *summary)
{
    emit_open(json, "processes", '[');
    LIST_EACH(const struct group_totals, group, summary->processes) {
        emit_open(json, NULL, '{');
        emit_number(json, "process", group->process->process);
        emit_totals(json, &group->totals);
        emit_close(json, '}');
    }
    emit_close(json, ']');

    emit_open(json, "hosts", '[');
    LIST_EACH(const struct group_totals, group, summary->hosts) {
        emit_open(json, NULL, '{');
        emit_string(json, "host", group->process->host);
        emit_string(json, "boot_id", group->process->boot_id);
        emit_totals(json, &group->totals);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

static void emit_inside(struct json_stream *json, const struct gc_totals *inside)
{
    emit_keyed(json, "phases_ns", phase_keys, inside->phases_ns);
    emit_keyed(json, "wall_phases_ns", phase_keys, inside->wall_phases_ns);
    emit_keyed(json, "causes_ns", cause_time_keys, inside->causes_ns);
    emit_keyed(json, "causes", cause_keys, inside->causes);
    emit_keyed(json, "whys", why_keys, inside->whys);
    emit_keyed(json, "whys_ns", why_keys, inside->whys_ns);
}

static void emit_findings(struct json_stream *json, const struct report *report,
                          const struct summary *summary)
{
    g_autoptr(GArray) findings = findings_list(report, summary);

    if (!findings) {
        emit_null(json, "findings");
        return;
    }
    emit_open(json, "findings", '[');
    LIST_EACH(const struct finding, finding, findings) {
        emit_open(json, NULL, '{');
        emit_string(json, "kind", finding->kind);
        emit_number(json, "ns", finding->ns);
        emit_number(json, "pauses", finding->pauses);
        emit_string(json, "text", finding->text);
        emit_string(json, "advice", finding->advice);
        g_autofree char *section = g_strconcat(FINDING_SECTION, finding->kind, NULL);
        emit_string(json, "manual", section);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

void emit_overview(struct json_stream *json, const struct report *report, const struct summary *summary,
                   int64_t most)
{
    emit_string(json, "evidence", evidence_names[report->evidence]);
    emit_list(json, "inputs", &report_input_schema, report->inputs);
    emit_list(json, "warnings", &string_schema, report->warnings);
    emit_list(json, "processes", &report_process_schema, report->processes);

    emit_open(json, "summary", '{');
    emit_totals(json, &summary->totals);
    emit_number(json, "gcs", summary->gcs);
    emit_known(json, "traced_ns", summary->traced_ns);
    emit_culprit_totals(json, summary->culprits);
    emit_culprit_groups(json, summary->culprit_groups);
    emit_rankings(json, summary);
    emit_inside(json, &summary->inside);
    emit_known(json, "stalls", summary->stalls);
    emit_known(json, "stalls_ns", summary->stalls_ns);
    emit_known(json, "survivor_samples", summary->survivor_samples);
    emit_optional_first(json, "survivors", &survivor_schema, summary->survivors, most);
    emit_optional_first(json, "pinned", &pinned_type_schema, summary->pinned, most);
    emit_optional_first(json, "sites", &site_schema, report->sites, most);
    emit_close(json, '}');
    emit_findings(json, report, summary);
}
