#include "cli/record/flight_captures.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/message.h"
#include "converters/output/output.h"

/* No reader looks for a folder of this name. */
#define DRAFT_PREFIX ".draft-"

static void save_kernel_rings(struct recording *recording, struct draft *draft, int64_t since_ns)
{
    g_autoptr(GError) error = NULL;

    if (!tracers_save(&recording->tracers, draft->path, since_ns, NULL, &error))
        recording_warn(recording, error->message);
    draft->whole_since_ns = MAX(draft->whole_since_ns, tracers_whole_since(&recording->tracers));
}

/* What can be overwritten soonest is copied first. */
static bool copy_traces(struct captures *captures, struct draft *draft, GError **error)
{
    struct recording *recording = captures->recording;
    const struct event_source *source = recording->source;
    g_autofree char *events = g_build_filename(draft->path, source->folder, NULL);
    int64_t since_ns = draft->start_ns - captures->rule.before_ns - CAPTURES_LEAD_IN_NS;
    bool in_rings = recording->mode == RECORDING_RINGS;
    int64_t whole_since_ns = 0;

    if (folder_disk_is_full(captures->folder))
        return FAIL(error, "the disk is full, or nearly");
    if (g_mkdir_with_parents(events, S_IRWXU))
        return FAIL(error, "cannot write in %s: %s", captures->folder->name, g_strerror(errno));
    if (in_rings && !source->snapshot(recording, events, since_ns, &whole_since_ns, error))
        return false;
    save_kernel_rings(recording, draft, since_ns);
    if (!in_rings && !source->snapshot(recording, events, since_ns, &whole_since_ns, error))
        return false;
    draft->whole_since_ns = MAX(draft->whole_since_ns, whole_since_ns);
    draft->has_events = source->trim(recording, events, since_ns);
    return true;
}

bool captures_draft(struct captures *captures, int64_t start_ns, struct draft *draft)
{
    g_autoptr(GError) error = NULL;

    *draft = (struct draft){
        .path =
            g_strdup_printf("%s/" DRAFT_PREFIX "%" PRId64, captures->folder->path, ++captures->draft_count),
        .start_ns = start_ns,
        .process_ended = captures->recording->target.ended,
    };
    if (copy_traces(captures, draft, &error))
        return true;
    message("could not save a capture: %s", error->message);
    draft_discard(draft);
    return false;
}

bool draft_covers(const struct draft *later, const struct draft *earlier)
{
    return later->whole_since_ns <= MAX(earlier->whole_since_ns, earlier->start_ns - CAPTURES_LEAD_IN_NS);
}

void draft_discard(struct draft *draft)
{
    if (draft->path)
        tree_remove(draft->path);
    g_clear_pointer(&draft->path, g_free);
}

static char *name_capture(struct captures *captures)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%Y%m%d-%H%M%S");

    return g_strdup_printf(CAPTURE_SAVED_PREFIX "%s-%" PRId64, time, ++captures->saved_count);
}

static bool keep(struct captures *captures, const char *draft_path, const struct window *window,
                 GError **error)
{
    const struct folder *folder = captures->folder;
    struct capture_manifest manifest = recording_manifest(captures->recording);
    g_autofree char *name = name_capture(captures);
    g_autofree char *path = g_build_filename(folder->path, name, NULL);
    g_autoptr(GArray) running = target_list_running(&captures->recording->target);

    manifest.finished = true;
    manifest.notes.still_running = running;
    manifest.notes.window_start_ns = window->start_ns;
    manifest.notes.window_end_ns = window->end_ns;
    if (!capture_write_manifest(draft_path, &manifest, error))
        return false;
    tree_make_private(draft_path);
    if (rename(draft_path, path))
        return FAIL(error, "cannot write in %s: %s", folder->name, g_strerror(errno));
    if (!retention_add(&captures->retention, path, window->longest_ns))
        return FAIL(error, "--max-captures and --max-disk leave no room for it");
    message("saved %s/%s", folder->name, name);
    return true;
}

/* Takes over the line. */
static void tell(char *line)
{
    message_lines(line);
    g_free(line);
}

static void tell_verdicts(const struct window_rule *rule, const struct report *report)
{
    LIST_EACH(const struct pause, pause, report->pauses)
        if (window_wants_pause(rule, pause))
            tell(output_line(report, pause, OUTPUT_TEXT, STDERR_FILENO));
    LIST_EACH(const struct stall, stall, report->stalls)
        if (window_wants_stall(rule, stall))
            tell(output_stall_line(report, stall, OUTPUT_TEXT, STDERR_FILENO));
}

/* False if it has nothing to save. */
static bool keep_if_due(struct captures *captures, const struct draft *draft, const struct report *report,
                        GError **error)
{
    captures->rule.process_ended = draft->process_ended;

    struct window window = window_find(&captures->rule, report);
    if (window.longest_ns == UNKNOWN)
        return false;
    tell_verdicts(&captures->rule, report);
    if (draft->whole_since_ns > window.first_long_ns)
        message("the buffers were too small to hold all of that pause; give a larger --buffer-size");
    captures->rule.saved_until_ns = window.end_ns;
    keep(captures, draft->path, &window, error);
    if (captures->recording->source->relay)
        captures->recording->source->relay(captures->recording);
    return true;
}

void captures_judge(struct captures *captures, struct draft *draft, const struct analyse_options *options)
{
    g_autoptr(GError) error = NULL;
    struct report *report = NULL;

    if (draft->has_events)
        report = analyse((const char *[]){draft->path, NULL}, options, &error);

    bool due = report && keep_if_due(captures, draft, report, &error);
    if (error)
        message("could not save a capture: %s", error->message);
    else if (!due && draft->expected)
        message("a long pause was overwritten before it was saved; a larger --buffer-size would keep it");
    report_destroy(report);
    draft_discard(draft);
}
