#include "cli/capture.h"

#include <json.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#include "converters/base/duration.h"
#include "converters/base/error.h"
#include "converters/base/list.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_object, json_object_put)

static json_object *text_or_null(const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    return valid ? json_object_new_string(valid) : NULL;
}

static json_object *texts(char *const *list)
{
    json_object *array = json_object_new_array();
    for (; list && *list; list++)
        json_object_array_add(array, text_or_null(*list));
    return array;
}

static json_object *number_or_null(int64_t number)
{
    return number < 0 ? NULL : json_object_new_int64(number);
}

static json_object *numbers(const GArray *list)
{
    json_object *array = json_object_new_array();
    LIST_EACH(const int64_t, number, list)
        json_object_array_add(array, json_object_new_int64(*number));
    return array;
}

static void add_origin(json_object *root, const struct capture_manifest *manifest)
{
    g_autoptr(GDateTime) second = g_date_time_new_from_unix_utc(manifest->started_epoch_us / G_USEC_PER_SEC);
    g_autoptr(GDateTime) started = g_date_time_add(second, manifest->started_epoch_us % G_USEC_PER_SEC);
    g_autofree char *started_text = g_date_time_format(started, "%Y-%m-%dT%H:%M:%S.%fZ");
    struct utsname system = {0};

    uname(&system);
    json_object_object_add(root, "pausetrace", text_or_null(PAUSETRACE_VERSION));
    json_object_object_add(root, "recording", text_or_null(manifest->recording));
    json_object_object_add(root, "started", text_or_null(started_text));
    json_object_object_add(root, "host", text_or_null(system.nodename));
    json_object_object_add(root, "linux", text_or_null(system.release));
    json_object_object_add(root, "command", manifest->command ? texts(manifest->command) : NULL);
    json_object_object_add(root, "pid", number_or_null(manifest->pid));
}

static void add_profiler_options(json_object *root, const struct capture_manifest *manifest)
{
    json_object_object_add(root, "ranges", text_or_null(manifest->ranges));
    json_object_object_add(root, "per_range", json_object_new_boolean(manifest->per_range));
    json_object_object_add(root, "range_cost", text_or_null(manifest->range_cost));
    json_object_object_add(root, "unlimited_ranges", json_object_new_boolean(manifest->unlimited_ranges));
    json_object_object_add(root, "joins", json_object_new_boolean(g_strcmp0(manifest->joins, "off") != 0));
    json_object_object_add(root, "joins_choice", text_or_null(manifest->joins));
    json_object_object_add(root, "types", json_object_new_boolean(manifest->types));
    json_object_object_add(root, "stacks", json_object_new_boolean(manifest->stacks));
    json_object_object_add(root, "allocations", json_object_new_boolean(manifest->allocations));
}

bool capture_write_manifest(const char *folder, const struct capture_manifest *manifest, GError **error)
{
    g_autoptr(json_object) root = json_object_new_object();

    json_object_object_add(root, "format", json_object_new_int(manifest->by_eventpipe ? 2 : 1));
    add_origin(root, manifest);
    json_object_object_add(root, "source", text_or_null(manifest->by_eventpipe ? "eventpipe" : "profiler"));
    add_profiler_options(root, manifest);
    json_object_object_add(root, "kernel", text_or_null(manifest->kernel));
    json_object_object_add(root, "relay", text_or_null(manifest->relay));
    json_object_object_add(root, "window_start_ns", number_or_null(manifest->notes.window_start_ns));
    json_object_object_add(root, "window_end_ns", number_or_null(manifest->notes.window_end_ns));
    json_object_object_add(root, "finished", json_object_new_boolean(manifest->finished));
    json_object_object_add(root, "still_running",
                           manifest->finished ? numbers(manifest->notes.still_running) : NULL);
    json_object_object_add(root, "warnings", texts(manifest->notes.warnings));

    int style = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    g_autofree char *text = g_strconcat(json_object_to_json_string_ext(root, style), "\n", NULL);
    g_autofree char *path = g_build_filename(folder, CAPTURE_MANIFEST, NULL);
    return g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, error);
}

static bool holds(const char *folder, const char *relative, GFileTest test)
{
    g_autofree char *path = g_build_filename(folder, relative, NULL);
    return g_file_test(path, test);
}

bool capture_is(const char *folder)
{
    return holds(folder, CAPTURE_MANIFEST, G_FILE_TEST_IS_REGULAR);
}

/* NULL unless the member is there with that type. */
static json_object *member(json_object *object, const char *name, json_type type)
{
    json_object *value = NULL;
    json_object_object_get_ex(object, name, &value);
    return json_object_is_type(value, type) ? value : NULL;
}

static void read_window(json_object *root, struct capture_notes *notes)
{
    json_object *start = member(root, "window_start_ns", json_type_int);
    json_object *end = member(root, "window_end_ns", json_type_int);

    if (start && end && json_object_get_int64(start) >= 0 &&
        json_object_get_int64(start) <= json_object_get_int64(end)) {
        notes->window_start_ns = json_object_get_int64(start);
        notes->window_end_ns = json_object_get_int64(end);
    }
}

static void read_still_running(json_object *root, struct capture_notes *notes)
{
    json_object *pids = member(root, "still_running", json_type_array);

    for (size_t i = 0; pids && i < json_object_array_length(pids); i++)
        *LIST_ADD(notes->still_running, int64_t) = json_object_get_int64(json_object_array_get_idx(pids, i));
}

/* A message on stderr may have several lines, of which one with a capital begins a sentence. */
static char *as_one_line(const char *text)
{
    GString *line = g_string_new(NULL);

    for (const char *at = text; *at; at++) {
        bool ends_sentence = at > text && at[-1] != '.' && g_ascii_isupper(at[1]);
        if (*at == '\n')
            g_string_append(line, ends_sentence ? ". " : " ");
        else
            g_string_append_c(line, *at);
    }
    return g_string_free(line, FALSE);
}

/* The captures of a flight recorder all have its warnings, so these go by the name of its folder. */
static char *name_recording(json_object *root, const char *folder)
{
    g_autofree char *name = g_path_get_basename(folder);
    g_autofree char *path = g_strdup(folder);

    while (path[0] && path[1] && g_str_has_suffix(path, "/"))
        path[strlen(path) - 1] = '\0';
    if (member(root, "window_end_ns", json_type_int) && g_str_has_prefix(name, CAPTURE_SAVED_PREFIX))
        return g_path_get_dirname(path);
    return g_strdup(folder);
}

static void warn(GPtrArray *warnings, const char *folder, const char *text)
{
    g_ptr_array_add(warnings, g_strdup_printf("%s: %s", folder, text));
}

static void read_warnings(json_object *root, const char *folder, GPtrArray *warnings)
{
    json_object *recorded = member(root, "warnings", json_type_array);
    g_autofree char *recording = name_recording(root, folder);

    for (size_t i = 0; recorded && i < json_object_array_length(recorded); i++) {
        json_object *text = json_object_array_get_idx(recorded, i);
        if (!json_object_is_type(text, json_type_string))
            continue;

        g_autofree char *line = as_one_line(json_object_get_string(text));
        warn(warnings, recording, line);
    }

    json_object *finished = member(root, "finished", json_type_boolean);
    if (finished && !json_object_get_boolean(finished))
        warn(warnings, folder,
             "the recording did not finish (it still runs, was killed, or filled the disk), "
             "so its end may be missing");

    json_object *kernel = member(root, "kernel", json_type_string);
    g_auto(GStrv) tracers = g_strsplit(kernel ? json_object_get_string(kernel) : "", ",", -1);
    if (g_strv_contains((const char *const *)tracers, "perf") &&
        !holds(folder, "perf/perf.data", G_FILE_TEST_EXISTS))
        warn(warnings, folder, "perf/perf.data is missing, and with it perf's scheduler events");

    bool by_eventpipe =
        !g_strcmp0(json_object_get_string(member(root, "source", json_type_string)), "eventpipe");
    if (by_eventpipe && !holds(folder, CAPTURE_EVENTPIPE_FOLDER, G_FILE_TEST_IS_DIR))
        warn(warnings, folder, CAPTURE_EVENTPIPE_FOLDER "/ is missing, and with it the pauses");
    if (!by_eventpipe && !member(root, "relay", json_type_string) &&
        !holds(folder, CAPTURE_LTTNG_FOLDER, G_FILE_TEST_IS_DIR))
        warn(warnings, folder, CAPTURE_LTTNG_FOLDER "/ is missing, and with it the pauses");
}

bool capture_read_notes(const char *folder, struct capture_notes *notes, GError **error)
{
    g_autofree char *path = g_build_filename(folder, CAPTURE_MANIFEST, NULL);
    g_autoptr(json_object) root = capture_is(folder) ? json_object_from_file(path) : NULL;
    json_object *format = member(root, "format", json_type_int);

    if (format && json_object_get_int64(format) > CAPTURE_FORMAT_VERSION)
        return FAIL(error, "%s has capture format %s, and this pausetrace reads up to %d; use a newer one",
                    folder, json_object_get_string(format), CAPTURE_FORMAT_VERSION);

    GPtrArray *warnings = g_ptr_array_new();
    *notes = (struct capture_notes){.window_start_ns = -1, .window_end_ns = -1};
    if (format) {
        read_window(root, notes);
        read_still_running(root, notes);
        read_warnings(root, folder, warnings);
    } else {
        warn(warnings, folder, CAPTURE_MANIFEST " is damaged or unreadable; reading the traces alone");
    }
    g_ptr_array_add(warnings, NULL);
    notes->warnings = (GStrv)g_ptr_array_free(warnings, FALSE);
    return true;
}

void capture_notes_finish(struct capture_notes *notes)
{
    g_clear_pointer(&notes->warnings, g_strfreev);
    list_clear(&notes->still_running);
}

/* When the capture's manifest was last written, or -1 if this is no capture. */
static int64_t written_ns(const char *folder)
{
    g_autofree char *path = g_build_filename(folder, CAPTURE_MANIFEST, NULL);
    struct stat status;

    if (stat(path, &status))
        return -1;
    return status.st_mtim.tv_sec * SECOND_NS + status.st_mtim.tv_nsec;
}

/* A flight recorder's folder is as new as the newest capture in it. */
static int64_t newest_inside_ns(const char *folder)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    int64_t newest_ns = -1;

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        int64_t time_ns = g_str_has_prefix(name, CAPTURE_SAVED_PREFIX) ? written_ns(path) : -1;
        newest_ns = MAX(newest_ns, time_ns);
    }
    return newest_ns;
}

char *capture_find_newest(GError **error)
{
    g_autoptr(GDir) entries = g_dir_open(".", 0, error);
    char *newest = NULL;
    int64_t newest_ns = -1;

    if (!entries)
        return NULL;
    for (const char *name; (name = g_dir_read_name(entries));) {
        int64_t time_ns = capture_is(name) ? written_ns(name) : newest_inside_ns(name);
        if (time_ns > newest_ns || (newest && time_ns == newest_ns && g_strcmp0(name, newest) > 0)) {
            g_free(newest);
            newest = g_strdup(name);
            newest_ns = time_ns;
        }
    }
    if (!newest)
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "no capture that you can read is in this folder; name one, or make one with "
                    "'pausetrace record -- COMMAND'");
    return newest;
}
