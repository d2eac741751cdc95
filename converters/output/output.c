#include "converters/output/output.h"

#include <errno.h>

#include "converters/base/error.h"
#include "converters/output/writers.h"

const char *const output_format_names[] = {"text", "json", "csv", "html", "perfetto", "folded", NULL};

static const struct writer {
    void (*write)(const struct output_job *job);
    int64_t detail_count;                                        /* Unless --top says otherwise. */
    bool compares;                                               /* It can show a baseline. */
    bool (*check)(const struct output_job *job, GError **error); /* Optional. The job has no file yet. */
} writers[] = {
    [OUTPUT_TEXT] = {write_text, 0, true, NULL},
    [OUTPUT_JSON] = {write_json, 0, true, NULL},
    [OUTPUT_CSV] = {write_csv, 0, false, NULL},
    [OUTPUT_HTML] = {write_html, 500, false, NULL},
    [OUTPUT_PERFETTO] = {write_perfetto, 1000, false, NULL},
    [OUTPUT_FOLDED] = {write_folded, 0, false, check_folded},
};

int64_t output_detail_count(const struct output_options *options)
{
    int64_t count = writers[options->format].detail_count;

    return count && options->top != UNKNOWN ? options->top : count;
}

static bool write_job(struct output_job job, const char *path, GError **error)
{
    const struct writer *writer = &writers[job.options->format];

    if (writer->check && !writer->check(&job, error))
        return false;
    job.file = path ? fopen(path, "we") : stdout;
    if (!job.file)
        return FAIL(error, "cannot create %s: %s", path, g_strerror(errno));

    writer->write(&job);
    int failure = fflush(job.file) == 0 && !ferror(job.file) ? 0 : errno ? errno : EIO;
    if (path && fclose(job.file) != 0 && !failure)
        failure = errno;
    if (failure)
        return FAIL(error, "cannot write to %s: %s", path ? path : "standard output", g_strerror(failure));
    return true;
}

bool output_write(const struct report *report, const struct output_options *options, const char *path,
                  GError **error)
{
    const char *format = output_format_names[options->format];
    if (options->baseline && !writers[options->format].compares)
        return FAIL(error, "a baseline cannot be shown as %s; use --format text or json", format);

    struct summary summary;
    summary_init(&summary, report);
    bool written = write_job((struct output_job){NULL, report, &summary, options}, path, error);
    summary_finish(&summary);
    return written;
}

static FILE *open_line(char **line, size_t *length)
{
    FILE *file = open_memstream(line, length);

    if (!file)
        g_error("out of memory");
    return file;
}

char *output_line(const struct report *report, const struct pause *pause, enum output_format format, int fd)
{
    char *line = NULL;
    size_t length;
    FILE *file = open_line(&line, &length);

    if (format == OUTPUT_JSON)
        write_json_line(file, report, pause);
    else
        write_text_line(file, fd, report, pause);
    fclose(file);
    return line;
}

char *output_stall_line(const struct report *report, const struct stall *stall, enum output_format format,
                        int fd)
{
    const struct report_process *process = report_process_at(report, stall->process);
    char *line = NULL;
    size_t length;
    FILE *file = open_line(&line, &length);

    if (format == OUTPUT_JSON)
        write_json_stall_line(file, process, stall);
    else
        write_text_stall_line(file, fd, process, stall);
    fclose(file);
    return line;
}
