/* --format html: fills in the {{slots}} of page.html. */
#include <string.h>

#include "converters/base/escape.h"
#include "converters/output/findings/findings.h"
#include "converters/output/html/assets.h"
#include "converters/output/html/data.h"
#include "converters/output/words/explain.h"

/* Frees the text. */
static void put_text(FILE *file, char *text)
{
    g_autofree char *plain = escape_terminal(text);
    g_autofree char *markup = g_markup_escape_text(plain, -1);

    fputs(markup, file);
    g_free(text);
}

/* The page's content security policy lets only the script with this hash run. */
static char *hash_script(void)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    guint8 digest[32];
    gsize length = sizeof digest;

    g_checksum_update(checksum, (const guchar *)html_script, -1);
    g_checksum_get_digest(checksum, digest, &length);
    return g_base64_encode(digest, length);
}

/* In the page itself, so that the answer needs no script. A finding has the colour of its part. */
static void put_findings(FILE *file, const GArray *findings)
{
    LIST_EACH(const struct finding, finding, findings) {
        fprintf(file, "<li class=\"%s\"><p>", part_names[finding->part]);
        put_text(file, g_strdup(finding->text));
        if (finding->advice) {
            fputs("</p><p class=\"remedy\">", file);
            put_text(file, g_strdup(finding->advice));
        }
        fprintf(file, "</p><p class=\"note\">Manual: " FINDING_SECTION "%s</p></li>", finding->kind);
    }
}

static void fill_slot(const struct output_job *job, const GArray *findings, const char *slot)
{
    if (!strcmp(slot, "style"))
        fputs(html_style, job->file);
    else if (!strcmp(slot, "script"))
        fputs(html_script, job->file);
    else if (!strcmp(slot, "script_hash"))
        put_text(job->file, hash_script());
    else if (!strcmp(slot, "version"))
        fputs(PAUSETRACE_VERSION, job->file);
    else if (!strcmp(slot, "cost"))
        put_text(job->file, explain_cost(job->summary, job->options->slower_than_ns));
    else if (!strcmp(slot, "cause"))
        put_text(job->file, job->summary->totals.pauses && !list_length(findings)
                                ? explain_cause(job->summary)
                                : g_strdup(""));
    else if (!strcmp(slot, "findings"))
        put_findings(job->file, findings);
    else if (!strcmp(slot, "data"))
        write_page_data(job);
    else
        g_assert_not_reached();
}

void write_html(const struct output_job *job)
{
    g_autoptr(GArray) findings = findings_list(job->report, job->summary);
    const char *rest = html_page;

    for (const char *open; (open = strstr(rest, "{{"));) {
        g_autofree char *slot = g_strndup(open + 2, strcspn(open + 2, "}"));
        fwrite(rest, 1, (size_t)(open - rest), job->file);
        fill_slot(job, findings, slot);
        rest = open + strlen("{{}}") + strlen(slot);
    }
    fputs(rest, job->file);
}
