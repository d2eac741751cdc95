#include "converters/output/html/data.h"
#include "converters/output/json/records.h"
#include "converters/output/thread_lanes.h"
#include "converters/output/words/cause_words.h"
#include "converters/output/words/explain.h"
#include "converters/output/words/names.h"
#include "converters/output/words/types.h"

/* Of each kind in one picture. Past that, the smallest are left out, and the page says so. */
#define MAX_SHAPES 2000

/* A list of records that each have a size: `end` less `start`, two members at these offsets. */
struct shapes {
    const GArray *list;
    size_t start;
    size_t end;
    void (*emit)(struct json_stream *json, const void *record);
};

#define SHAPES(list, type, start, end, emit) \
    ((struct shapes){(list), offsetof(type, start), offsetof(type, end), (emit)})

static const char *shape_at(struct shapes shapes, guint index)
{
    return shapes.list->data + (size_t)index * g_array_get_element_size((GArray *)shapes.list);
}

static int64_t shape_size(struct shapes shapes, guint index)
{
    const char *record = shape_at(shapes, index);

    return G_STRUCT_MEMBER(int64_t, record, shapes.end) - G_STRUCT_MEMBER(int64_t, record, shapes.start);
}

static int compare_larger(const void *left, const void *right, void *shapes)
{
    return COMPARE(shape_size(*(struct shapes *)shapes, *(const guint *)right),
                   shape_size(*(struct shapes *)shapes, *(const guint *)left));
}

/* Each as an array that starts with its start, less `origin`, and its size. Returns how many are left out. */
static guint emit_shapes(struct json_stream *json, const char *key, struct shapes shapes, int64_t origin)
{
    guint count = list_length(shapes.list);
    g_autoptr(GArray) largest = g_array_new(FALSE, FALSE, sizeof(guint));

    for (guint i = 0; i < count; i++)
        g_array_append_val(largest, i);
    g_array_sort_with_data(largest, compare_larger, &shapes);

    emit_open(json, key, '[');
    for (guint i = 0; i < MIN(count, MAX_SHAPES); i++) {
        guint index = g_array_index(largest, guint, i);
        emit_open(json, NULL, '[');
        emit_number(json, NULL, G_STRUCT_MEMBER(int64_t, shape_at(shapes, index), shapes.start) - origin);
        emit_number(json, NULL, shape_size(shapes, index));
        shapes.emit(json, shape_at(shapes, index));
        emit_close(json, ']');
    }
    emit_close(json, ']');
    return count - MIN(count, MAX_SHAPES);
}

static void emit_path_span(struct json_stream *json, const void *record)
{
    const struct path_span *span = record;

    emit_number(json, NULL, span->tid);
    emit_number(json, NULL, span->cpu);
    emit_string(json, NULL, part_names[span->part]);
}

static void emit_phase_span(struct json_stream *json, const void *record)
{
    emit_string(json, NULL, phase_names[((const struct phase_span *)record)->phase]);
}

static void emit_thread_span(struct json_stream *json, const void *record)
{
    const struct thread_span *span = record;

    emit_number(json, NULL, span->tid);
    emit_owned(json, NULL, name_task(span->name, MAX(span->tid, UNKNOWN)));
    emit_number(json, NULL, span->heap);
    emit_string(json, NULL, thread_state_names[span->state]);
    emit_bool(json, NULL, span->joining);
}

static void emit_cpu_span(struct json_stream *json, const void *record)
{
    const struct cpu_span *span = record;

    emit_number(json, NULL, span->cpu);
    emit_owned(json, NULL,
               name_culprit(&(struct culprit){
                   .comm = span->comm, .pid = span->pid, .tid = span->tid, .kind = span->kind}));
    emit_string(json, NULL, culprit_kind_names[span->kind]);
    emit_bool(json, NULL, span->culprit);
}

static void emit_move(struct json_stream *json, const void *record)
{
    const struct move *move = record;

    emit_number(json, NULL, move->new_start);
    emit_number(json, NULL, move->new_end - move->new_start);
    emit_number(json, NULL, move->bytes);
    emit_number(json, NULL, move->ranges);
    emit_number(json, NULL, move->from);
    emit_number(json, NULL, move->to);
    emit_string(json, NULL, move->type);
}

static void emit_maps(struct json_stream *json, const struct pause *pause)
{
    emit_open(json, "maps", '[');
    LIST_EACH(const struct gc, gc, pause->gcs) {
        emit_open(json, NULL, '{');
        emit_number(json, "number", gc->number);
        emit_owned(json, "ranges", explain_ranges(gc));
        emit_owned(json, "work", explain_work(gc));
        emit_owned(json, "why", cause_explain_why(gc));
        emit_owned(json, "heap", explain_heap(gc));
        emit_owned(json, "samples_note", explain_samples(gc->survivor_samples));
        emit_number(
            json, "left_out",
            emit_shapes(json, "moves", SHAPES(gc->moves, struct move, old_start, old_end, emit_move), 0));
        emit_close(json, '}');
    }
    emit_close(json, ']');
}

void emit_page_detail(struct json_stream *json, const struct report *report, const struct pause *pause)
{
    g_autoptr(GPtrArray) facts = explain_facts(pause);
    g_autoptr(GArray) lanes = thread_lanes_apart(pause);
    struct shapes path = SHAPES(pause->path, struct path_span, start_ns, end_ns, emit_path_span);
    struct shapes threads = SHAPES(lanes, struct thread_span, start_ns, end_ns, emit_thread_span);
    struct shapes cpus = SHAPES(pause->cpu_lanes, struct cpu_span, start_ns, end_ns, emit_cpu_span);
    struct shapes phases = SHAPES(pause->phase_spans, struct phase_span, start_ns, end_ns, emit_phase_span);

    emit_open(json, NULL, '{');
    emit_number(json, "index", pause - LIST_AT(report->pauses, struct pause, 0));
    emit_owned(json, "title", name_pause(pause));
    emit_pause(json, "pause", report, pause);
    emit_strings(json, "facts", (const char *const *)facts->pdata, facts->len);
    guint left_out = emit_shapes(json, "path", path, pause->start_ns);
    left_out += emit_shapes(json, "threads", threads, pause->start_ns);
    left_out += emit_shapes(json, "cpus", cpus, pause->start_ns);
    left_out += emit_shapes(json, "phases", phases, pause->start_ns);
    emit_number(json, "left_out", left_out);
    emit_maps(json, pause);
    emit_close(json, '}');
}
