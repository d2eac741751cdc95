#include "converters/perf/record.h"

#include "converters/base/list.h"
#include "converters/perf/bounds.h"

#define TRAILER_FIELDS                                                                               \
    (PERF_SAMPLE_TID | PERF_SAMPLE_TIME | PERF_SAMPLE_ID | PERF_SAMPLE_STREAM_ID | PERF_SAMPLE_CPU | \
     PERF_SAMPLE_IDENTIFIER)

static inline uint64_t take_if(struct cursor *body, uint64_t present)
{
    return present ? cursor_u64(body) : 0;
}

static inline void take_thread_and_time(struct cursor *body, uint64_t type, struct perf_record *record)
{
    if (type & PERF_SAMPLE_TID) {
        record->pid = cursor_s32(body);
        record->tid = cursor_s32(body);
    }
    record->time_ns = take_if(body, type & PERF_SAMPLE_TIME);
}

static inline void take_ids_and_cpu(struct cursor *body, uint64_t type, struct perf_record *record)
{
    take_if(body, type & PERF_SAMPLE_ID);
    take_if(body, type & PERF_SAMPLE_STREAM_ID);
    if (type & PERF_SAMPLE_CPU) {
        record->cpu = cursor_s32(body);
        cursor_u32(body);
    }
}

static inline struct cursor take_slice(struct cursor *body, uint64_t count, uint64_t element_size)
{
    const uint8_t *at = cursor_take_array(body, count, element_size);

    return cursor_over(at, at ? (size_t)(count * element_size) : 0, body->swapped);
}

static inline void skip_counter_values(struct cursor *body, uint64_t format)
{
    uint64_t count = format & PERF_FORMAT_GROUP ? cursor_u64(body) : 1;

    take_if(body, format & PERF_FORMAT_TOTAL_TIME_ENABLED);
    take_if(body, format & PERF_FORMAT_TOTAL_TIME_RUNNING);
    cursor_take_array(body, count,
                      8 + 8 * (uint64_t)__builtin_popcountll(format & (PERF_FORMAT_ID | READ_FORMAT_LOST)));
}

/* Sets the record's id and event. False, leaving the first event, if the id names none. */
static inline bool identify(const struct perf_events *events, const uint8_t *id, bool swapped,
                            struct perf_record *record)
{
    record->id = load_unsigned(id, 8, swapped);
    if (events->attrs->len == 1)
        return true;
    const struct perf_id *found = perf_events_find_id(events, record->id);
    if (found)
        record->attr = LIST_AT(events->attrs, struct perf_attr, found->attr);
    return found;
}

/* What follows the raw bytes (branches, registers, stacks) is not read, so new fields there do no harm. */
static enum perf_kind decode_sample(const struct perf_events *events, struct cursor body,
                                    struct perf_record *record)
{
    if (body.left < events->sample_id_end)
        return PERF_KIND_MALFORMED;
    if (events->sample_id_end && !identify(events, body.at + events->sample_id_end - 8, body.swapped, record))
        return PERF_KIND_STRAY;

    const struct perf_attr *attr = record->attr;
    uint64_t type = attr->sample_type;
    take_if(&body, type & PERF_SAMPLE_IDENTIFIER);
    record->sample.ip = take_if(&body, type & PERF_SAMPLE_IP);
    take_thread_and_time(&body, type, record);
    record->sample.address = take_if(&body, type & PERF_SAMPLE_ADDR);
    take_ids_and_cpu(&body, type, record);
    record->sample.period = type & PERF_SAMPLE_PERIOD ? cursor_u64(&body) : attr->period;
    if (type & PERF_SAMPLE_READ)
        skip_counter_values(&body, attr->read_format);
    record->sample.callchain = take_slice(&body, take_if(&body, type & PERF_SAMPLE_CALLCHAIN), 8);
    record->sample.raw = take_slice(&body, type & PERF_SAMPLE_RAW ? cursor_u32(&body) : 0, 1);

    if (type & PERF_SAMPLE_RAW && attr->format && record->sample.raw.left < attr->format->min_size)
        return PERF_KIND_MALFORMED;
    return body.overrun ? PERF_KIND_MALFORMED : PERF_KIND_SAMPLE;
}

/* Takes the "sample id" off the end of a record that is not a sample. */
static void take_trailer(const struct perf_events *events, struct cursor *body, struct perf_record *record)
{
    if (events->trailer_id_start && body->left >= events->trailer_id_start)
        identify(events, body->at + body->left - events->trailer_id_start, body->swapped, record);

    uint64_t type = record->attr->sample_type;
    size_t size = 8 * (size_t)__builtin_popcountll(type & TRAILER_FIELDS);
    if (!record->attr->sample_id_all || size > body->left)
        return;
    body->left -= size;
    struct cursor trailer = cursor_over(body->at + body->left, size, body->swapped);
    take_thread_and_time(&trailer, type, record);
    take_ids_and_cpu(&trailer, type, record);

    /* perf fills the trailer of a record that it made up with zeros or with ones. */
    if (type & PERF_SAMPLE_TIME && (record->time_ns == 0 || record->time_ns == UINT64_MAX)) {
        record->time_ns = 0;
        record->cpu = PERF_NO_CPU;
        record->pid = record->tid = -1;
    }
}

static enum perf_kind decode_switch(const struct perf_frame *frame, struct cursor *body,
                                    struct perf_record *record)
{
    bool cpu_wide = frame->type == PERF_RECORD_SWITCH_CPU_WIDE;

    record->switched.out = frame->misc & PERF_RECORD_MISC_SWITCH_OUT;
    record->switched.preempt = frame->misc & PERF_RECORD_MISC_SWITCH_OUT_PREEMPT;
    record->switched.cpu_wide = cpu_wide;
    record->switched.other_pid = cpu_wide ? cursor_s32(body) : -1;
    record->switched.other_tid = cpu_wide ? cursor_s32(body) : -1;
    return PERF_KIND_SWITCH;
}

static enum perf_kind decode_comm(const struct perf_frame *frame, struct cursor *body,
                                  struct perf_record *record)
{
    record->comm.pid = cursor_s32(body);
    record->comm.tid = cursor_s32(body);
    record->comm.name = *body;
    record->comm.exec = frame->misc & PERF_RECORD_MISC_COMM_EXEC;
    return PERF_KIND_COMM;
}

static enum perf_kind decode_task(const struct perf_frame *frame, struct cursor *body,
                                  struct perf_record *record)
{
    record->task.pid = cursor_s32(body);
    record->task.ppid = cursor_s32(body);
    record->task.tid = cursor_s32(body);
    record->task.ptid = cursor_s32(body);
    return frame->type == PERF_RECORD_FORK ? PERF_KIND_FORK : PERF_KIND_EXIT;
}

static enum perf_kind decode_lost(const struct perf_frame *frame, struct cursor *body,
                                  struct perf_record *record)
{
    if (frame->type == PERF_RECORD_LOST) {
        record->id = cursor_u64(body);
        record->lost = cursor_u64(body);
        return PERF_KIND_LOST;
    }
    record->lost = cursor_u64(body);
    if (frame->misc & MISC_LOST_SAMPLES_BPF)
        return PERF_KIND_OTHER;
    return record->time_ns ? PERF_KIND_LOST : PERF_KIND_LOST_TOTAL;
}

static enum perf_kind decode_side_record(const struct perf_events *events, const struct perf_frame *frame,
                                         struct perf_record *record)
{
    struct cursor body = frame->body;
    enum perf_kind kind;

    if (frame->type >= USER_RECORD_FIRST)
        return PERF_KIND_OTHER;
    take_trailer(events, &body, record);
    switch (frame->type) {
    case PERF_RECORD_SWITCH:
    case PERF_RECORD_SWITCH_CPU_WIDE:
        kind = decode_switch(frame, &body, record);
        break;
    case PERF_RECORD_COMM:
        kind = decode_comm(frame, &body, record);
        break;
    case PERF_RECORD_FORK:
    case PERF_RECORD_EXIT:
        kind = decode_task(frame, &body, record);
        break;
    case PERF_RECORD_LOST:
    case PERF_RECORD_LOST_SAMPLES:
        kind = decode_lost(frame, &body, record);
        break;
    default:
        return PERF_KIND_OTHER;
    }
    return body.overrun ? PERF_KIND_MALFORMED : kind;
}

void perf_record_decode(const struct perf_events *events, const struct perf_frame *frame,
                        struct perf_record *record)
{
    record->attr = LIST_AT(events->attrs, struct perf_attr, 0);
    record->id = record->time_ns = 0;
    record->cpu = PERF_NO_CPU;
    record->pid = record->tid = -1;
    record->kind = frame->type == PERF_RECORD_SAMPLE ? decode_sample(events, frame->body, record)
                                                     : decode_side_record(events, frame, record);

    if (record->time_ns >= PERF_MAX_TIME_NS || record->cpu < PERF_NO_CPU || record->cpu >= PERF_MAX_CPUS) {
        record->time_ns = 0;
        record->cpu = PERF_NO_CPU;
        if (record->kind != PERF_KIND_OTHER)
            record->kind = PERF_KIND_MALFORMED;
    }
}
