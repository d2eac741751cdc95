#include "cli/record/kernel/perf_log.h"

#include <glib.h>
#include <string.h>

/* The first that matches gives the cause, in its group. */
static const char *const causes[] = {
    "^WARNING: (perf not found for kernel .*)", /* From Ubuntu's script of that name. */
    "^Error:\\s*(.+)",
    "\\\\___ (.+)",
    "(?i)^\\s*((?!warning|couldn't)[^\\n]*\\b(?:error|failed|cannot|can't|unknown|invalid|denied)\\b.*)",
};

char *perf_log_cause(const char *log)
{
    const char *usage = strstr(log, " Usage: perf");
    g_autofree char *said = g_strndup(log, usage ? (gsize)(usage - log) : strlen(log));

    for (size_t i = 0; i < G_N_ELEMENTS(causes); i++) {
        g_autoptr(GRegex) pattern = g_regex_new(causes[i], G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;
        if (g_regex_match(pattern, said, 0, &match))
            return g_strstrip(g_match_info_fetch(match, 1));
    }

    g_auto(GStrv) lines = g_strsplit(said, "\n", -1);
    for (guint i = g_strv_length(lines); i-- > 0;)
        if (*g_strstrip(lines[i]) && lines[i][0] != '[')
            return g_strdup(lines[i]);
    return NULL;
}

bool perf_log_lacks_tracepoints(const char *log)
{
    return strstr(log, "libtraceevent is necessary") || strstr(log, "unsupported tracepoint");
}
