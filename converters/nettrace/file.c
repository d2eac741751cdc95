#include "converters/nettrace/file.h"

#include <inttypes.h>

#include "converters/base/list.h"
#include "converters/nettrace/host_events.h"

#define EVENTS_PER_PROGRESS 16384

#define WARN(file, ...) g_ptr_array_add((file)->warnings, g_strdup_printf(__VA_ARGS__))

void nettrace_file_close(struct nettrace_file *file)
{
    if (!file)
        return;
    g_clear_pointer(&file->processes, g_ptr_array_unref);
    nettrace_processes_finish(&file->known);
    nettrace_catalog_finish(&file->catalog);
    list_clear(&file->losses);
    g_ptr_array_unref(file->warnings);
    g_free(file->path);
    g_free(file);
}

static bool has_server_gc(const struct nettrace_file *file)
{
    for (guint i = 0; i < file->processes->len; i++)
        if (((const struct nettrace_process *)file->processes->pdata[i])->server_gc == 1)
            return true;
    return false;
}

/*
 * Events are stored a thread at a time, so a cut takes from some threads what is earlier than it leaves of
 * others. Without Server GC, all of a pause is told by one thread, and what is left of it is true.
 */
static void collect_losses(struct nettrace_file *file, struct nettrace_parser *parser)
{
    int64_t settled_ns = MAX(parser->settled_ns, file->first_ns);

    if (parser->end != NETTRACE_END && has_server_gc(file) && settled_ns < parser->latest_ns)
        nettrace_threads_lose(&parser->threads, (struct nettrace_loss){settled_ns, parser->latest_ns, 0});
    file->losses = g_steal_pointer(&parser->threads.losses);
    nettrace_losses_merge(file->losses);
    LIST_EACH(const struct nettrace_loss, loss, file->losses) {
        bool counted =
            loss->count && file->lost_count >= 0 && loss->count <= (uint64_t)(INT64_MAX - file->lost_count);
        file->lost_count = counted ? file->lost_count + (int64_t)loss->count : -1;
        file->first_ns = MIN(file->first_ns, loss->begin_ns);
    }
}

static void warn(struct nettrace_file *file, const struct nettrace_parser *parser)
{
    g_autofree char *name = g_utf8_make_valid(file->path, -1);
    const char *failure = nettrace_storage_failure(parser->blocks.storage);
    const char *entry = nettrace_storage_name_among_several(parser->blocks.storage);

    if (failure)
        WARN(file, "%s cannot be read past byte %" PRIu64 " (%s); all before that was read", name,
             file->bytes, failure);
    else if (parser->end == NETTRACE_CUT)
        WARN(file,
             "%s is cut short, as when dotnet-trace or the process is killed; all before the cut was read",
             name);
    else if (parser->end == NETTRACE_DAMAGED)
        WARN(file, "%s is damaged at about byte %" PRIu64 "; all before that was read", name, file->bytes);
    if (parser->damaged_blocks)
        WARN(file, "%s has %" PRIu64 " damaged block%s, whose events count as lost", name,
             parser->damaged_blocks, parser->damaged_blocks == 1 ? "" : "s");
    if (entry)
        WARN(file, "%s holds several nettrace files, and only %s was read; unzip it to read them all", name,
             entry);
    if (!file->processes->len && !file->known.from_host)
        WARN(file,
             "%s has no GC events: either no GC ran, or they were not recorded; record them with "
             "'dotnet-trace collect --profile gc-collect', or add '--providers "
             "Microsoft-Windows-DotNETRuntime:0x1:4'",
             name);
}

/* A recorder numbers the events anew, and so has to tell what the runtime dropped. */
static void note_told_loss(const struct nettrace_file *file, struct nettrace_parser *parser,
                           const struct nettrace_event *event)
{
    if (!g_str_has_prefix(event->type->name, NETTRACE_HOST ":"))
        return;

    struct cursor payload = nettrace_cursor(event->payload, event->size);
    int64_t begin_ns = (int64_t)cursor_u64(&payload);
    int64_t end_ns = (int64_t)cursor_u64(&payload);
    uint64_t count = cursor_u64(&payload);
    if (!payload.overrun && end_ns >= file->first_ns)
        nettrace_threads_lose(&parser->threads,
                              (struct nettrace_loss){MAX(begin_ns, file->first_ns),
                                                     MIN(end_ns, event->time_ns), MIN(count, UINT32_MAX)});
}

static void scan(struct nettrace_file *file, struct nettrace_parser *parser, nettrace_progress *progress,
                 void *data)
{
    const struct nettrace_storage *storage = parser->blocks.storage;

    file->header = parser->blocks.header;
    file->first_ns = file->header.start_ns;
    for (struct nettrace_event event; nettrace_parser_next(parser, &event);) {
        file->first_ns = MIN(file->first_ns, event.time_ns);
        nettrace_processes_learn(&file->known, &file->header, &event);
        if (file->known.from_host && event.type->id == NETTRACE_HOST_LOSS)
            note_told_loss(file, parser, &event);
        if (++file->event_count % EVENTS_PER_PROGRESS == 0 && progress && nettrace_storage_size(storage))
            progress(data, nettrace_storage_position(storage),
                     MAX(nettrace_storage_position(storage), nettrace_storage_size(storage)));
    }
    file->last_ns = parser->latest_ns;
    file->bytes = nettrace_storage_position(storage);
    file->processes = nettrace_processes_list(&file->known);
    collect_losses(file, parser);
    warn(file, parser);
}

struct nettrace_file *nettrace_file_open(const char *path, nettrace_progress *progress, void *data,
                                         GError **error)
{
    struct nettrace_file *file = g_new0(struct nettrace_file, 1);
    struct nettrace_parser parser;

    file->path = g_strdup(path);
    file->warnings = g_ptr_array_new_with_free_func(g_free);
    nettrace_catalog_init(&file->catalog);
    nettrace_processes_init(&file->known);

    bool opened = nettrace_parser_init(&parser, nettrace_storage_open(path, UINT64_MAX, error), path,
                                       &file->catalog, error);
    if (opened)
        scan(file, &parser, progress, data);
    nettrace_parser_finish(&parser);
    if (!opened)
        g_clear_pointer(&file, nettrace_file_close);
    return file;
}
