#include "converters/plugin/perf/input.h"

#include "converters/analysis/error.h"
#include "converters/analysis/list.h"
#include "converters/perf/bounds.h"
#include "converters/plugin/perf/lttng_clock.h"

static const char *const parameter_names[] = {"inputs", "clock-offset-ns", "windows", "quiet", NULL};

static bt_value_map_foreach_entry_const_func_status
find_unknown(const char *key, const bt_value *value G_GNUC_UNUSED, void *data)
{
    if (!g_strv_contains(parameter_names, key))
        *(const char **)data = key;
    return BT_VALUE_MAP_FOREACH_ENTRY_CONST_FUNC_STATUS_OK;
}

static const bt_value *parameter(const bt_value *params, const char *name)
{
    return bt_value_map_borrow_entry_value_const(params, name);
}

/* On the command line, +5 is unsigned and 5 is signed. */
static bool read_integer(const bt_value *value, int64_t *number)
{
    if (bt_value_is_signed_integer(value))
        *number = bt_value_integer_signed_get(value);
    else if (bt_value_is_unsigned_integer(value) && bt_value_integer_unsigned_get(value) <= INT64_MAX)
        *number = (int64_t)bt_value_integer_unsigned_get(value);
    else
        return false;
    return true;
}

static bool read_path(const bt_value *inputs, const char **path, GError **error)
{
    const bt_value *only = inputs && bt_value_is_array(inputs) && bt_value_array_get_length(inputs) == 1
                               ? bt_value_array_borrow_element_by_index_const(inputs, 0)
                               : NULL;

    if (!only || !bt_value_is_string(only))
        return FAIL(error,
                    "the parameter `inputs` must be an array of one path, as in inputs=[\"perf.data\"]");
    *path = bt_value_string_get(only);
    return true;
}

static bool read_windows(const bt_value *list, GArray *windows)
{
    int64_t previous_end = INT64_MIN;

    if (!bt_value_is_array(list) || bt_value_array_get_length(list) % 2)
        return false;
    for (uint64_t i = 0; i < bt_value_array_get_length(list); i += 2) {
        int64_t begin;
        int64_t end;
        if (!read_integer(bt_value_array_borrow_element_by_index_const(list, i), &begin) ||
            !read_integer(bt_value_array_borrow_element_by_index_const(list, i + 1), &end) ||
            begin < previous_end || end < begin)
            return false;
        previous_end = end;
        struct perf_span window = {(uint64_t)MAX(begin, 0), (uint64_t)end};
        if (end >= 0)
            g_array_append_val(windows, window);
    }
    return true;
}

static void find_clock_offset(struct perf_input *input)
{
    struct perf_file *file = input->file;
    g_autofree char *folder = perf_file_folder(file);
    g_autofree char *lttng = folder ? g_build_filename(folder, "..", "lttng", NULL) : NULL;

    if (lttng && lttng_clock_find_offset(lttng, &input->clock_offset_ns))
        return;
    if (file->header.has_clock_offset)
        input->clock_offset_ns = file->header.clock_offset_ns;
    else
        g_ptr_array_add(
            file->warnings,
            g_strdup_printf("%s does not tie its clock to the time of day, so its dates count from 1970.",
                            file->name));
}

bool perf_input_init(struct perf_input *input, const bt_value *params, const struct perf_source_hooks *hooks,
                     GError **error)
{
    const char *unknown = NULL;
    const char *path;
    int64_t offset_ns = 0;

    *input = (struct perf_input){0};
    if (!bt_value_is_map(params))
        return FAIL(error, "the parameters must be a map");
    bt_value_map_foreach_entry_const(params, find_unknown, &unknown);
    if (unknown)
        return FAIL(error, "there is no parameter `%s`, only inputs, clock-offset-ns, windows and quiet",
                    unknown);
    if (!read_path(parameter(params, "inputs"), &path, error))
        return false;

    const bt_value *quiet = parameter(params, "quiet");
    if (quiet && !bt_value_is_bool(quiet))
        return FAIL(error, "the parameter `quiet` must be true or false");
    input->quiet = quiet && bt_value_bool_get(quiet);

    const bt_value *offset = parameter(params, "clock-offset-ns");
    if (offset && (!read_integer(offset, &offset_ns) || offset_ns >= (int64_t)PERF_MAX_TIME_NS ||
                   offset_ns <= -(int64_t)PERF_MAX_TIME_NS))
        return FAIL(error, "the parameter `clock-offset-ns` must be an integer between -2^62 and 2^62");

    const bt_value *list = parameter(params, "windows");
    g_autoptr(GArray) windows = list ? g_array_new(FALSE, FALSE, sizeof(struct perf_span)) : NULL;
    if (list && !read_windows(list, windows))
        return FAIL(error,
                    "the parameter `windows` must be an array of begin and end times, in rising order");

    struct perf_file_options options = {.windows = windows,
                                        .progress = hooks ? hooks->progress : NULL,
                                        .progress_data = hooks ? hooks->data : NULL};
    input->file = perf_file_open(path, &options, error);
    if (!input->file)
        return false;
    if (input->file->monotonic && offset)
        input->clock_offset_ns = offset_ns;
    else if (input->file->monotonic)
        find_clock_offset(input);
    return true;
}

void perf_input_finish(struct perf_input *input)
{
    g_clear_pointer(&input->file, perf_file_close);
}
