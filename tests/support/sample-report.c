/* Writes a report of random pauses to stdout: sample-report FORMAT PAUSES [hostile|baseline] */
#include <locale.h>
#include <string.h>

#include "tests/unit/support/samples.h"

int main(int argc, char **argv)
{
    struct output_options options = SAMPLE_OPTIONS(OUTPUT_TEXT);
    g_autoptr(GError) error = NULL;

    while (argc >= 3 && output_format_names[options.format] &&
           strcmp(output_format_names[options.format], argv[1]) != 0)
        options.format++;
    if (argc < 3 || !output_format_names[options.format]) {
        fputs("usage: sample-report FORMAT PAUSES [hostile|baseline]\n", stderr);
        return 2;
    }

    setlocale(LC_CTYPE, "");
    const char *name = g_strcmp0(argv[3], "hostile") ? "backup" : SAMPLE_HOSTILE_NAME;
    struct report *report = sample_report(0, g_ascii_strtoll(argv[2], NULL, 10), name);
    options.baseline = g_strcmp0(argv[3], "baseline") ? NULL : report;
    if (!output_write(report, &options, NULL, &error))
        fprintf(stderr, "%s\n", error->message);
    report_destroy(report);
    return error != NULL;
}
