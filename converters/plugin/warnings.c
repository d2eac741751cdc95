#include "converters/plugin/warnings.h"

#include <stdio.h>

#include "converters/base/escape.h"
#include "converters/plugin/api/memory.h"
#include "converters/plugin/api/trace_facts.h"

#define ENTRY "warnings"

void warning_print(const char *text)
{
    g_autofree char *safe = escape_terminal(text);

    fprintf(stderr, "WARNING: %s\n", safe);
}

void warnings_store(bt_trace *trace, const GPtrArray *warnings)
{
    g_autoptr(GString) lines = g_string_new(NULL);

    for (guint i = 0; i < warnings->len; i++) {
        g_autofree char *line = g_strdelimit(g_strdup(warnings->pdata[i]), "\n", '?');
        g_string_append_printf(lines, "%s%s", i ? "\n" : "", line);
    }
    if (lines->len)
        must_succeed(bt_trace_set_environment_entry_string(trace, ENTRY, lines->str));
}

void warnings_load(const bt_trace *trace, struct report *report)
{
    const char *text = trace_string(trace, ENTRY);
    g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", -1);

    for (char **line = lines; *line; line++)
        if (**line)
            report_warn(report, "%s", *line);
}
