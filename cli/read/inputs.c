#include "cli/read/inputs.h"

#include "cli/capture.h"
#include "cli/message.h"
#include "converters/analysis/model/shortfalls.h"

GStrv inputs_or_newest(char **operands, GError **error)
{
    if (*operands)
        return g_strdupv(operands);

    g_autofree char *newest = capture_find_newest(error);
    if (!newest)
        return NULL;
    message("reading %s", newest);
    return g_strdupv((char *[]){newest, NULL});
}

bool inputs_read_notes(const struct group *group, struct pause_filter *filter, struct report *warnings,
                       GError **error)
{
    const char *capture = group_leader(group)->capture;
    struct capture_notes notes;

    *filter = PAUSE_FILTER_ALL;
    if (!capture)
        return true;
    if (!capture_read_notes(capture, &notes, error))
        return false;
    filter->ending_after_ns = notes.window_start_ns;
    filter->starting_before_ns = notes.window_end_ns;
    for (char **warning = notes.warnings; *warning; warning++)
        report_warn(warnings, "%s", *warning);
    capture_notes_finish(&notes);
    return true;
}

void inputs_apply_notes(const struct group *group, const struct pause_filter *filter, struct report *report)
{
    const char *capture = group_leader(group)->capture;
    struct capture_notes notes;

    report_filter(report, filter);
    if (!capture || !capture_read_notes(capture, &notes, NULL))
        return;
    if (notes.still_running || notes.window_end_ns >= 0)
        shortfalls_recount(report, notes.still_running);
    capture_notes_finish(&notes);
}

void inputs_print_warnings(const struct report *report)
{
    LIST_EACH(const char *, warning, report->warnings)
        message("warning: %s", *warning);
}
