#include "converters/output/html/data.h"

#include "converters/output/json/records.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/stalls.h"
#include "converters/output/words/types.h"
#include "converters/output/words/units.h"

/* Every pause takes some 60 bytes. Detail gets what that leaves of the page, within these bounds. */
#define PAGE_BYTES 9000000
#define MIN_DETAIL_BYTES 500000
#define MAX_DETAIL_BYTES 4000000

/* A pause's parts are given in this many parts of its length, which is shorter than nanoseconds. */
#define WHOLE_SHARE 10000

/* The table names a culprit that took at least a twentieth of the pause. */
#define MIN_CULPRIT_SHARE 20

/* Of the types and of the allocation sites. */
#define MAX_ROWS 500

/* Of the stalls, and of the methods that allocated. */
#define MAX_LISTED 5

enum column {
    COLUMN_PROCESS,
    COLUMN_GAP,
    COLUMN_DURATION,
    COLUMN_VERDICT,
    COLUMN_UNFINISHED,
    COLUMN_GC,
    COLUMN_GENERATION,
    COLUMN_KIND,
    COLUMN_MOVED,
    COLUMN_CAUSE,
    COLUMN_COUNT,
};

static const char *const column_names[] = {"process",     "gap_us", "duration_ns", "verdict",
                                           "unfinished",  "gc",     "generation",  "kind",
                                           "moved_bytes", "cause"};

static int64_t wall_us(const struct report *report, const struct pause *pause)
{
    return (pause->start_ns + report_process_of(report, pause)->epoch_offset_ns) / 1000;
}

static int64_t cell(const struct report *report, const struct pause *pause, enum column column)
{
    const struct gc *gc = summary_main_gc(pause);
    bool first = pause == LIST_AT(report->pauses, struct pause, 0);
    const int64_t cells[COLUMN_COUNT] = {
        [COLUMN_PROCESS] = pause->process,
        [COLUMN_GAP] = wall_us(report, pause) - (first ? 0 : wall_us(report, pause - 1)),
        [COLUMN_DURATION] = pause->duration_ns,
        [COLUMN_VERDICT] = pause->verdict,
        [COLUMN_UNFINISHED] = pause->unfinished,
        [COLUMN_GC] = gc ? gc->number : UNKNOWN,
        [COLUMN_GENERATION] = gc ? gc->generation : UNKNOWN,
        [COLUMN_KIND] = gc ? (int64_t)gc->kind : UNKNOWN,
        [COLUMN_MOVED] = gc && gc->ranges_complete ? gc->moved_bytes : UNKNOWN,
        [COLUMN_CAUSE] = pause->cause,
    };
    return cells[column];
}

static void emit_shares(struct json_stream *json, const struct report *report)
{
    emit_open(json, "shares", '[');
    for (enum part part = 0; part < PART_COUNT; part++) {
        emit_open(json, NULL, '[');
        LIST_EACH(const struct pause, pause, report->pauses) {
            double share = (double)pause->parts_ns[part] / (double)MAX(pause->duration_ns, 1);
            emit_number(json, NULL, (int64_t)(share * WHOLE_SHARE + 0.5));
        }
        emit_close(json, ']');
    }
    emit_close(json, ']');
}

static void emit_culprits(struct json_stream *json, const struct report *report)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) indexes = g_hash_table_new(g_str_hash, g_str_equal);

    emit_open(json, "culprit", '[');
    LIST_EACH(const struct pause, pause, report->pauses) {
        struct culprit_group group;
        bool matters =
            culprit_groups_main(pause, &group) && group.culprit.ns >= pause->duration_ns / MIN_CULPRIT_SHARE;
        g_autofree char *name = matters ? name_culprit_group(&group) : g_strdup("");
        void *index;
        if (!g_hash_table_lookup_extended(indexes, name, NULL, &index)) {
            index = GUINT_TO_POINTER(names->len);
            g_hash_table_insert(indexes, name, index);
            g_ptr_array_add(names, g_steal_pointer(&name));
        }
        emit_number(json, NULL, GPOINTER_TO_UINT(index));
    }
    emit_close(json, ']');
    emit_strings(json, "culprit_names", (const char *const *)names->pdata, names->len);
}

static void emit_columns(struct json_stream *json, const struct report *report)
{
    emit_open(json, "columns", '{');
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        emit_open(json, column_names[column], '[');
        LIST_EACH(const struct pause, pause, report->pauses)
            emit_number(json, NULL, cell(report, pause, column));
        emit_close(json, ']');
    }
    emit_shares(json, report);
    emit_culprits(json, report);
    emit_close(json, '}');
}

static void emit_meanings(struct json_stream *json, const char *key, struct keys keys,
                          const char *const *meanings)
{
    emit_open(json, key, '{');
    for (int i = keys.first; i < keys.end; i++)
        emit_string(json, keys.names[i], meanings[i]);
    emit_close(json, '}');
}

static void emit_words(struct json_stream *json, const struct output_job *job)
{
    bool with_host = name_needs_host(job->report);
    g_autoptr(GPtrArray) missing = explain_missing_ranges(job->report);

    emit_open(json, "words", '{');
    emit_strings(json, "parts", part_names, PART_COUNT);
    emit_strings(json, "part_meanings", part_meanings, PART_COUNT);
    emit_strings(json, "gc_kinds", gc_kind_names, GC_FOREGROUND + 1);
    emit_strings(json, "cause_names", cause_names, CAUSE_COUNT);
    emit_meanings(json, "phases", phase_keys, phase_meanings);
    emit_meanings(json, "causes", cause_keys, cause_meanings);
    emit_meanings(json, "whys", why_keys, why_meanings);
    emit_strings(json, "missing_ranges", (const char *const *)missing->pdata, missing->len);
    emit_string(json, "evidence", explain_evidence(job->report->evidence));
    emit_open(json, "processes", '[');
    LIST_EACH(const struct report_process, process, job->report->processes) {
        emit_open(json, NULL, '{');
        emit_owned(json, "name", name_process(process, with_host));
        emit_owned(json, "setup", explain_process(process));
        emit_close(json, '}');
    }
    emit_close(json, ']');
    emit_close(json, '}');
}

static void emit_longest_stalls(struct json_stream *json, const struct report *report)
{
    g_autoptr(GPtrArray) longest = summary_longest_stalls(report, MAX_LISTED);

    emit_open(json, "longest_stalls", '[');
    for (guint i = 0; i < longest->len; i++) {
        const struct stall *stall = longest->pdata[i];
        const struct report_process *process = report_process_at(report, stall->process);
        emit_open(json, NULL, '{');
        emit_number(json, "process", stall->process);
        emit_number(json, "duration_ns", stall->duration_ns);
        emit_string(json, "moment", units_moment(stall->start_ns, process->epoch_offset_ns).text);
        emit_owned(json, "explanation", explain_stall(stall));
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

/* What the page cannot work out from the summary's lists, which are cut short. */
static void emit_type_totals(struct json_stream *json, const struct output_job *job)
{
    g_autoptr(GArray) groups = site_groups(job->report->sites);
    int64_t site_bytes = 0;

    LIST_EACH(const struct site, site, job->report->sites)
        site_bytes += MAX(site->survived_bytes, 0);
    emit_number(json, "max_rows", MAX_ROWS);
    emit_number(json, "min_samples", MIN_SURVIVOR_SAMPLES);
    emit_owned(json, "samples_note", explain_samples(job->summary->survivor_samples));
    emit_number(json, "survivor_bytes", survivors_bytes(job->summary->survivors));
    emit_number(json, "site_bytes", site_bytes);
    emit_open(json, "site_groups", '[');
    for (guint i = 0; i < MIN(list_length(groups), MAX_LISTED); i++) {
        const struct site_group *group = LIST_AT(groups, struct site_group, i);
        emit_open(json, NULL, '{');
        emit_string(json, "frame", group->frame);
        emit_string(json, "type", group->type);
        emit_known(json, "allocated_bytes", group->allocated_bytes);
        emit_known(json, "survived_bytes", group->survived_bytes);
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

static void emit_details(struct json_stream *json, const struct output_job *job)
{
    g_autoptr(GPtrArray) slowest = summary_slowest(job->report, output_detail_count(job->options));
    long start = ftell(json->file);
    long room = CLAMP(PAGE_BYTES - start, MIN_DETAIL_BYTES, MAX_DETAIL_BYTES);
    bool asked_for = job->options->top != UNKNOWN;

    emit_open(json, "details", '[');
    for (guint i = 0; i < slowest->len && (asked_for || ftell(json->file) - start < room); i++)
        emit_page_detail(json, job->report, slowest->pdata[i]);
    emit_close(json, ']');
}

void write_page_data(const struct output_job *job)
{
    /* Through memory, where the size can be told even if the page goes down a pipe. */
    char *text = NULL;
    size_t length = 0;
    struct json_stream json = {.file = open_memstream(&text, &length)};
    if (!json.file)
        g_error("out of memory");

    emit_open(&json, NULL, '{');
    emit_overview(&json, job->report, job->summary, MAX_ROWS);
    emit_words(&json, job);
    emit_longest_stalls(&json, job->report);
    emit_type_totals(&json, job);
    emit_columns(&json, job->report);
    emit_details(&json, job);
    emit_close(&json, '}');
    if (ferror(json.file) || fclose(json.file) != 0)
        g_error("out of memory");
    fwrite(text, 1, length, job->file);
    free(text);
}
