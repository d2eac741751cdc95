#include "converters/perf/file.h"

#include "converters/base/list.h"
#include "converters/perf/scan.h"

#include <inttypes.h>
#include <stdlib.h>

G_GNUC_PRINTF(2, 3) static void warn(struct perf_file *file, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(file->warnings, g_strconcat(file->name, " ", text, NULL));
}

char *perf_file_folder(const struct perf_file *file)
{
    if (!file->storage.main_path)
        return NULL;
    char *real = realpath(file->storage.main_path, NULL);
    if (!real)
        return NULL;
    g_autofree char *parent = g_path_get_dirname(real);
    free(real);
    return file->header.has_threads ? g_path_get_dirname(parent) : g_steal_pointer(&parent);
}

/* This kernel's formats are never used: the file may come from another, whose ids and layouts differ. */
static void borrow_capture_formats(struct perf_file *file)
{
    bool needed = false;

    LIST_EACH(struct perf_attr, attr, file->header.events.attrs)
        needed |=
            attr->type == PERF_TYPE_TRACEPOINT && !perf_formats_find(file->header.formats, attr->config);
    g_autofree char *folder = needed ? perf_file_folder(file) : NULL;
    if (folder) {
        g_autofree char *formats = g_build_filename(folder, "formats", NULL);
        perf_formats_add_folder(file->header.formats, formats);
    }
}

static void describe_events(struct perf_file *file)
{
    bool has_entry = false;
    bool has_exit = false;

    file->monotonic = true;
    LIST_EACH(struct perf_attr, attr, file->header.events.attrs) {
        file->monotonic &= attr->monotonic;
        file->has_sched_switch |= attr->is_sched_switch;
        if (!attr->format || !(attr->sample_type & PERF_SAMPLE_RAW))
            continue;
        file->has_wakeups |=
            strcmp(attr->name, "sched:sched_waking") == 0 || strcmp(attr->name, "sched:sched_wakeup") == 0;
        file->has_signals |= strcmp(attr->name, "signal:signal_generate") == 0;
        if (g_str_has_prefix(attr->name, "irq:") || g_str_has_prefix(attr->name, "irq_vectors:")) {
            has_entry |= g_str_has_suffix(attr->name, "_entry");
            has_exit |= g_str_has_suffix(attr->name, "_exit");
        }
    }
    file->has_interrupts = has_entry && has_exit;
}

static void warn_of_damage(struct perf_file *file, const struct perf_damage *damage)
{
    const struct perf_header *header = &file->header;

    if (header->unfinished)
        warn(file,
             "was not finished, since perf was killed or still runs; the events written so far are read.");
    else if (header->data_cut)
        warn(file, "is cut short at byte %" PRIu64 "; the events before that are read.", header->data_end);
    else if (damage->found)
        warn(file, "is cut short or damaged at byte %" PRIu64 "%s; the events before that are read.",
             damage->offset, damage->part ? " of one of its data.N files" : "");
    else if (header->features_lost)
        warn(file, "is cut short after its last event, in the part that describes the recording.");
    if (damage->threads_missing)
        warn(file, "lacks some of the data.N files that `perf record --threads` wrote, and their events.");
    if (damage->stray_samples)
        warn(file, "has %" PRIu64 " samples of events that it does not describe, which are left out.",
             damage->stray_samples);
}

static void warn_of_events(struct perf_file *file)
{
    unsigned untyped = 0;
    bool untimed = false;

    LIST_EACH(struct perf_attr, attr, file->header.events.attrs) {
        untyped += perf_attr_is_untyped(attr);
        untimed |= !(attr->sample_type & PERF_SAMPLE_TIME);
    }
    if (untyped)
        warn(file, "lacks the formats of %u of its tracepoints, whose samples are given as raw bytes.",
             untyped);
    if (untimed)
        warn(file, "has samples without a time, which are given at time 0; record with `perf record -T`.");
}

static bool load(struct perf_file *file, const struct perf_file_options *options, GError **error)
{
    struct perf_damage damage = {0};
    bool has_all_threads = true;

    if (!perf_storage_init(&file->storage, file->path, error) ||
        !perf_header_init(&file->header, &file->storage, error))
        return false;
    if (file->header.has_threads && !perf_storage_add_threads(&file->storage, &has_all_threads, error))
        return false;
    damage.threads_missing = !has_all_threads;
    borrow_capture_formats(file);
    if (!perf_events_resolve(&file->header.events, file->header.formats, error))
        return false;
    describe_events(file);
    if (!perf_scan(file, options, &damage, error))
        return false;

    warn_of_damage(file, &damage);
    warn_of_events(file);
    return true;
}

struct perf_file *perf_file_open(const char *path, const struct perf_file_options *options, GError **error)
{
    struct perf_file *file = g_new0(struct perf_file, 1);

    file->path = g_strdup(path);
    file->name = strcmp(path, "-") == 0 ? g_strdup("standard input") : g_utf8_make_valid(path, -1);
    g_strdelimit(file->name, "\n", '?');
    file->warnings = g_ptr_array_new_with_free_func(g_free);
    if (load(file, options, error))
        return file;
    g_prefix_error(error, "cannot read %s: ", file->name);
    perf_file_close(file);
    return NULL;
}

void perf_file_close(struct perf_file *file)
{
    if (!file)
        return;
    perf_coverage_finish(&file->coverage);
    perf_index_finish(&file->index);
    perf_header_finish(&file->header);
    perf_storage_finish(&file->storage);
    g_ptr_array_unref(file->warnings);
    g_free(file->name);
    g_free(file->path);
    g_free(file);
}
