#include "cli/read/discovery.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/capture.h"
#include "cli/read/archive.h"
#include "cli/read/folders.h"

struct search {
    GPtrArray *sources;

    /* Real paths to the input that had each, so that nothing is read twice and no link leads in a circle. */
    GHashTable *visited;
    GHashTable *chunks; /* A trace's identity to its borrowed source. */
    struct report *warnings;
    GPtrArray *problems; /* Owned messages, about the input in hand. */
    bool found;          /* Anything in that input, if only what an earlier one had too. */
    const char *input;   /* The path that the user gave. */
    guint first;         /* The index of the first source that it adds. */
    bool in_archive;
};

static void note_problem(struct search *search, GError *error)
{
    g_ptr_array_add(search->problems, g_strdup(error->message));
    g_error_free(error);
}

static bool is_ctf2(const char *trace)
{
    g_autofree char *head = folders_read_metadata_head(trace);

    return strchr(head, '\x1e') && strstr(head, "\"preamble\"");
}

/* The identity that the chunks of one trace share, to be freed; NULL if the metadata does not parse. */
static char *identify(const char *trace, GError **error)
{
    const bt_component_class *class = plugins_find_class("source.ctf.fs", error);
    if (!class)
        return NULL;

    g_autoptr(bt_value) question = parameters_create();
    parameters_set_string(question, "input", trace);
    parameters_set_string(question, "type", "directory");

    const bt_value *answer = plugins_query(class, "babeltrace.support-info", question);
    bool is_map = answer && bt_value_is_map(answer);
    const bt_value *weight = is_map ? bt_value_map_borrow_entry_value_const(answer, "weight") : answer;
    const bt_value *group = is_map ? bt_value_map_borrow_entry_value_const(answer, "group") : NULL;
    char *identity = NULL;

    if (weight && bt_value_is_real(weight) && bt_value_real_get(weight) > 0)
        identity = g_strdup(group && bt_value_is_string(group) ? bt_value_string_get(group) : trace);
    else if (is_ctf2(trace) && bt_version_get_minor() == 0)
        (void)FAIL(
            error,
            "%s is a CTF 2 trace, which babeltrace 2.0 cannot read: build pausetrace against babeltrace 2.1 "
            "or later, or record with 'lttng create --trace-format=ctf-1.8'",
            trace);
    else
        (void)FAIL(error, "%s/metadata is damaged, unreadable or not CTF metadata", trace);
    bt_value_put_ref(answer);
    return identity;
}

static void add_chunk(struct search *search, const struct format *format, const char *trace,
                      const char *capture)
{
    GError *error = NULL;
    g_autofree char *identity = identify(trace, &error);
    struct repair *repair;

    if (!identity || !repair_create(trace, &repair, search->warnings, &error)) {
        note_problem(search, error);
        return;
    }

    /* The snapshots of one session share an identity, but each capture has its own scheduler trace. */
    g_autofree char *key = g_strconcat(identity, capture, NULL);
    struct source *source = g_hash_table_lookup(search->chunks, key);
    if (source) {
        guint index;
        g_ptr_array_add(source->paths, g_strdup(trace));
        search->found |= g_ptr_array_find(search->sources, source, &index) && index < search->first;
    } else {
        source = source_create(format, trace, capture);
        g_ptr_array_add(search->sources, source);
        g_hash_table_insert(search->chunks, g_steal_pointer(&key), source);
    }
    if (repair)
        g_ptr_array_add(source->repairs, repair);
}

static void visit(struct search *search, const char *path, const char *capture);

/* A source reads a zipped nettrace where it lies, but would miss the rest of a capture that holds one. */
static bool needs_unpacking(const struct search *search, const char *path, const struct format *format)
{
    bool named = path == search->input || g_regex_match_simple("\\.(zip|tar|tgz|tar\\.[a-z2]+)$", path,
                                                               G_REGEX_CASELESS | G_REGEX_RAW, 0);

    return named && !search->in_archive && (format ? archive_has(path, CAPTURE_MANIFEST) : archive_is(path));
}

static void visit_archive(struct search *search, const char *path)
{
    GError *error = NULL;
    g_autofree char *folder = archive_unpack(path, search->warnings, &error);

    if (!folder) {
        note_problem(search, error);
        return;
    }
    search->in_archive = true;
    visit(search, folder, NULL);
    search->in_archive = false;
}

static void visit(struct search *search, const char *path, const char *capture)
{
    char *real = realpath(path, NULL);
    if (!real)
        return;

    const char *visited_for = g_hash_table_lookup(search->visited, real);
    if (visited_for) {
        search->found |= visited_for != search->input;
        free(real);
        return;
    }
    g_hash_table_insert(search->visited, real, (char *)search->input);

    const struct format *format = format_recognise(path);
    if (needs_unpacking(search, path, format)) {
        visit_archive(search, path);
    } else if (format && format->needs_salvage) {
        add_chunk(search, format, path, capture);
    } else if (format) {
        g_ptr_array_add(search->sources, source_create(format, path, capture));
    } else if (g_file_test(path, G_FILE_TEST_IS_DIR)) {
        GError *error = NULL;
        g_autoptr(GPtrArray) names = folders_list(path, &error);
        if (!names)
            note_problem(search, error);
        for (guint i = 0; names && i < names->len; i++) {
            g_autofree char *child = g_build_filename(path, names->pdata[i], NULL);
            if (!format_is_superseded(child))
                visit(search, child, capture_is(path) ? path : capture);
        }
    }
}

static bool explain_nothing_found(const struct search *search, const char *path, GError **error)
{
    struct stat status;

    if (search->problems->len)
        return FAIL(error, "%s", (char *)search->problems->pdata[0]);
    if (stat(path, &status) != 0 || access(path, R_OK) != 0)
        return FAIL(error, "cannot read %s: %s", path, g_strerror(errno));
    if (S_ISDIR(status.st_mode) || archive_is(path))
        return FAIL(error,
                    "%s holds no trace: expected a capture, CTF traces, a perf.data or a .nettrace file",
                    path);
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "%s is not a file or a folder; give '-' to read a perf.data from a pipe on stdin",
                    path);
    if (!status.st_size)
        return FAIL(error, "%s is empty", path);
    return FAIL(error,
                "%s is not a perf.data file, a .nettrace file or an archive; for a capture or a CTF trace, "
                "give its folder",
                path);
}

static void probe_new_sources(struct search *search)
{
    for (guint i = search->first; i < search->sources->len;) {
        struct source *source = search->sources->pdata[i];
        GError *error = NULL;

        if (source->format->scheduler_only || source_probe(source, &error)) {
            search->found |= source->format->scheduler_only || source->probed;
            i++;
            continue;
        }
        if (source->format->needs_salvage)
            g_prefix_error(&error, "cannot read %s: ", source_path(source));
        note_problem(search, error);
        g_hash_table_remove_all(search->chunks);
        g_ptr_array_remove_index(search->sources, i);
    }
}

static bool search_input(struct search *search, const char *path, GError **error)
{
    search->first = search->sources->len;
    search->found = false;
    search->input = path;
    g_ptr_array_set_size(search->problems, 0);
    if (g_str_equal(path, "-"))
        g_ptr_array_add(search->sources, source_create(format_of_standard_input(), path, NULL));
    else
        visit(search, path, NULL);
    probe_new_sources(search);

    if (!search->found)
        return explain_nothing_found(search, path, error);
    for (guint i = 0; i < search->problems->len; i++)
        report_warn(search->warnings, "%s; it was left out", (char *)search->problems->pdata[i]);
    return true;
}

GPtrArray *discover(const char *const *paths, struct report *warnings, GError **error)
{
    struct search search = {
        .sources = g_ptr_array_new_with_free_func((GDestroyNotify)source_destroy),
        .visited = g_hash_table_new_full(g_str_hash, g_str_equal, free, NULL),
        .chunks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        .warnings = warnings,
        .problems = g_ptr_array_new_with_free_func(g_free),
    };
    bool ok = true;

    for (; ok && *paths; paths++)
        ok = search_input(&search, *paths, error);

    /* A chunk that came with a later input may have brought streams of its own. */
    for (guint i = search.sources->len; ok && i-- > 0;) {
        struct source *source = search.sources->pdata[i];
        if (source->paths->len > 1)
            ok = source_probe(source, error);
        if (!source->format->scheduler_only && !source->probed)
            g_ptr_array_remove_index(search.sources, i);
    }

    g_hash_table_unref(search.visited);
    g_hash_table_unref(search.chunks);
    g_ptr_array_unref(search.problems);
    if (!ok)
        g_clear_pointer(&search.sources, g_ptr_array_unref);
    return search.sources;
}
