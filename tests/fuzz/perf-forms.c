/*
 * perf-forms FOLDER: writes a small recording there in each form, as the fuzzer's seeds and for perf to
 * read.
 */
#include "tests/unit/support/perf_writer.h"

#include <stdio.h>

static bool write_form(const char *folder, struct perf_form form)
{
    struct perf_writer writer;
    g_autofree char *path = g_build_filename(folder, form.name, NULL);
    g_autoptr(GError) error = NULL;

    perf_writer_init(&writer, form);
    write_every_kind(&writer);
    write_lost_total(&writer, 1, 5);
    g_autoptr(GByteArray) bytes = perf_writer_finish(&writer);
    if (!g_file_set_contents(path, (const char *)bytes->data, bytes->len, &error))
        fprintf(stderr, "perf-forms: %s\n", error->message);
    return !error;
}

int main(int argc, char **argv)
{
    bool ok = argc == 2 && write_form(argv[1], (struct perf_form){.name = "ring", .backward = true}) &&
              write_form(argv[1], (struct perf_form){.name = "no-cpu", .without_cpu = true});

    for (const struct perf_form *form = perf_forms; ok && form->name; form++)
        ok = write_form(argv[1], *form);
    return !ok;
}
