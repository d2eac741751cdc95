/* Writes a small nettrace file of each form into a folder, as a fuzzer's seeds and for TraceEvent to read. */
#include <stdio.h>

#include "tests/unit/support/nettrace_writer.h"

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: nettrace-forms FOLDER\n", stderr);
        return 2;
    }
    for (int form = 0; form < NETTRACE_FORMS; form++) {
        struct nettrace_writer writer = nettrace_writer_form(form);
        g_autofree char *path = g_strdup_printf("%s/form-%d.nettrace", argv[1], form);
        g_autoptr(GError) error = NULL;

        nettrace_writer_sample(&writer);
        g_file_set_contents(path, (const char *)writer.bytes->data, writer.bytes->len, &error);
        g_byte_array_unref(writer.bytes);
        if (error) {
            fprintf(stderr, "nettrace-forms: %s\n", error->message);
            return 1;
        }
    }
    return 0;
}
