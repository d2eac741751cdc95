#include "converters/perf/scan.h"

#include "converters/base/list.h"
#include "converters/perf/bounds.h"
#include "converters/perf/inflate.h"

#define PROGRESS_STEP_BYTES (4 * PERF_MIB)
#define EVERY_THREAD UINT64_MAX

struct scan {
    struct perf_file *file;                  /* Borrowed. */
    const struct perf_file_options *options; /* Borrowed. */
    struct perf_damage *damage;              /* Borrowed. */
    struct perf_tally *tally;                /* Owned. */
    struct perf_inflater *inflater;          /* Owned; NULL until a record is compressed. */
    uint64_t done_bytes;                     /* In the parts before this one. */
    uint64_t total_bytes;

    uint64_t sched_switches;
    uint64_t switch_outs;
    bool sched_switch_is_cpu_wide;
    bool switch_records_are_cpu_wide;
};

static void read_id_index(struct scan *scan, struct cursor body)
{
    struct perf_events *events = &scan->file->header.events;

    for (uint64_t count = cursor_u64(&body); count > 0; count--) {
        struct perf_id *id = perf_events_find_id(events, cursor_u64(&body));
        cursor_u64(&body); /* The buffer's number. */
        uint64_t cpu = cursor_u64(&body);
        uint64_t tid = cursor_u64(&body);
        if (body.overrun)
            return;
        if (!id || cpu >= PERF_MAX_CPUS)
            continue;
        id->cpu = (int32_t)cpu;
        if (tid == EVERY_THREAD && LIST_AT(events->attrs, struct perf_attr, id->attr)->is_sched_switch)
            scan->sched_switch_is_cpu_wide = true;
    }
}

static void read_user_record(struct scan *scan, const struct perf_frame *frame)
{
    struct cursor body = frame->body;

    if (frame->type == USER_RECORD_FINISHED_ROUND)
        perf_tally_end_round(scan->tally);
    else if (frame->type == USER_RECORD_ID_INDEX)
        read_id_index(scan, body);
    else if (frame->type == USER_RECORD_THREAD_MAP && cursor_u64(&body) == 1)
        scan->sched_switch_is_cpu_wide |= cursor_u64(&body) == EVERY_THREAD;
    else if (perf_frame_attachment(frame))
        perf_index_break(&scan->file->index);
}

static inline void count_record(struct scan *scan, const struct perf_record *record)
{
    if (record->kind == PERF_KIND_SAMPLE) {
        scan->file->event_count++;
        if (record->attr->is_sched_switch) {
            scan->sched_switches++;
            /* An older perf does not say what it traced, but only a whole CPU's events show it idle. */
            scan->sched_switch_is_cpu_wide |= record->tid == 0;
        }
    } else if (record->kind == PERF_KIND_SWITCH) {
        scan->file->event_count++;
        scan->switch_outs += record->switched.out;
        scan->switch_records_are_cpu_wide |= record->switched.cpu_wide && record->cpu != PERF_NO_CPU;
    } else if (record->kind == PERF_KIND_STRAY) {
        scan->damage->stray_samples++;
    }
}

static inline enum perf_step read_record(struct scan *scan, const struct perf_frame *frame)
{
    struct perf_record record;

    if (frame->type >= USER_RECORD_FIRST) {
        read_user_record(scan, frame);
        return PERF_STEP_RECORD;
    }
    perf_record_decode(&scan->file->header.events, frame, &record);
    if (record.kind == PERF_KIND_MALFORMED)
        return PERF_STEP_DAMAGED;
    count_record(scan, &record);
    perf_tally_add(scan->tally, &record, frame->size);
    if (perf_kind_is_readable(record.kind))
        perf_index_add(&scan->file->index, frame, &record);
    return PERF_STEP_RECORD;
}

static enum perf_step read_compressed(struct scan *scan, const struct perf_frame *compressed, GError **error)
{
    struct perf_frame frame;
    enum perf_step step;

    if (!scan->inflater)
        scan->inflater = perf_inflater_create(&scan->file->storage, scan->file->header.swapped, error);
    if (!scan->inflater)
        return PERF_STEP_ERROR;
    perf_inflater_feed(scan->inflater, compressed);
    do
        step = perf_inflater_next(scan->inflater, &frame, error);
    while (step == PERF_STEP_RECORD && (step = read_record(scan, &frame)) == PERF_STEP_RECORD);
    return step == PERF_STEP_END ? PERF_STEP_RECORD : step;
}

static void report_progress(const struct scan *scan, uint64_t bytes_of_part)
{
    if (scan->options->progress)
        scan->options->progress(scan->options->progress_data, scan->done_bytes + bytes_of_part,
                                scan->total_bytes);
}

static bool scan_part(struct scan *scan, guint part, uint64_t begin, uint64_t end, GError **error)
{
    struct perf_walk walk;
    struct perf_frame frame;
    enum perf_step step;
    uint64_t offset;
    uint64_t next_progress = begin + PROGRESS_STEP_BYTES;

    perf_walk_init(&walk, &scan->file->storage, part, begin, end, scan->file->header.swapped);
    do {
        offset = walk.offset;
        if (offset >= next_progress) {
            report_progress(scan, offset - begin);
            next_progress = offset + PROGRESS_STEP_BYTES;
        }
        step = perf_walk_next(&walk, &frame, error);
        if (step != PERF_STEP_RECORD)
            break;
        bool compressed = frame.type == USER_RECORD_COMPRESSED || frame.type == USER_RECORD_COMPRESSED2;
        step = compressed ? read_compressed(scan, &frame, error) : read_record(scan, &frame);
    } while (step == PERF_STEP_RECORD);
    perf_walk_finish(&walk);
    perf_index_break(&scan->file->index);

    bool torn_inside = scan->inflater && !perf_inflater_restart(scan->inflater);
    if ((step == PERF_STEP_DAMAGED || torn_inside) && !scan->damage->found) {
        scan->damage->found = true;
        scan->damage->part = part;
        scan->damage->offset = offset;
    }
    scan->done_bytes += end - begin;
    return step != PERF_STEP_ERROR;
}

static bool scan_parts(struct scan *scan, GError **error)
{
    const struct perf_header *header = &scan->file->header;
    const struct perf_storage *storage = &scan->file->storage;
    guint part_count = storage->parts->len; /* Before any spool is added. */

    scan->total_bytes = header->data_end - header->data_begin;
    for (guint part = 1; part < part_count; part++)
        scan->total_bytes += perf_storage_size(storage, part);
    if (!scan_part(scan, 0, header->data_begin, header->data_end, error))
        return false;
    for (guint part = 1; part < part_count; part++)
        if (!scan_part(scan, part, 0, perf_storage_size(storage, part), error))
            return false;
    report_progress(scan, 0);
    return true;
}

static bool is_system_wide(const struct scan *scan)
{
    const struct perf_header *header = &scan->file->header;

    if (header->switches_filtered)
        return false;
    LIST_EACH(struct perf_attr, attr, header->events.attrs)
        if (attr->is_sched_switch)
            return scan->sched_switch_is_cpu_wide && attr->period == 1 && attr->sample_type & PERF_SAMPLE_CPU;
    return scan->switch_records_are_cpu_wide;
}

bool perf_scan(struct perf_file *file, const struct perf_file_options *options, struct perf_damage *damage,
               GError **error)
{
    struct scan scan = {
        .file = file, .options = options, .damage = damage, .tally = perf_tally_create(&file->header.events)};

    perf_index_init(&file->index, options->windows, file->has_sched_switch);
    bool scanned = scan_parts(&scan, error);
    if (scanned) {
        file->switch_count = scan.sched_switches ? scan.sched_switches : scan.switch_outs;
        file->system_wide = is_system_wide(&scan);
        perf_index_complete(&file->index);
        bool cut_short =
            damage->found || damage->threads_missing || file->header.unfinished || file->header.data_cut;
        perf_coverage_init(
            &file->coverage, scan.tally,
            (struct perf_tally_facts){.cut_short = cut_short, .system_wide = file->system_wide});
    }
    perf_inflater_destroy(scan.inflater);
    perf_tally_destroy(scan.tally);
    return scanned;
}
