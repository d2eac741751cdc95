/* Writes a report of random pauses to stdout: sample-report FORMAT PAUSES [hostile] */
#include <locale.h>
#include <string.h>

#include "tests/unit/samples.h"

int main(int argc, char **argv)
{
    struct output_options options = SAMPLE_OPTIONS(OUTPUT_TEXT);
    g_autoptr(GError) error = NULL;

    while (argc >= 3 && output_format_names[options.format] && strcmp(output_format_names[options.format], argv[1]) != 0)
        options.format++;
    if (argc < 3 || !output_format_names[options.format]) {
        fputs("usage: sample-report FORMAT PAUSES [hostile]\n", stderr);
        return 2;
    }

    setlocale(LC_CTYPE, "");
    struct report *report = sample_report(0, g_ascii_strtoll(argv[2], NULL, 10), argc > 3 ? SAMPLE_HOSTILE_NAME : "backup");
    if (!output_write(report, &options, NULL, &error))
        fprintf(stderr, "%s\n", error->message);
    report_destroy(report);
    return error != NULL;
}
