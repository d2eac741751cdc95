#include "cli/record/metrics_file.h"

#include <unistd.h>

#include "cli/os/folder.h"
#include "cli/os/proc.h"
#include "converters/output/prometheus.h"

/* The folder is held open, so that the file is always replaced there, wherever its path leads later. */
struct metrics_file {
    int folder_fd;
    char *path; /* Owned, as is the next. */
    struct prometheus *metrics;
};

static char *default_label(const struct settings *settings)
{
    if (settings->command)
        return g_path_get_basename(settings->command[0]);

    char *comm = proc_read((pid_t)settings->pid, "comm");
    return comm ? g_strchomp(comm) : g_strdup("unknown");
}

struct metrics_file *metrics_file_create(const struct metrics_options *options,
                                         const struct settings *settings, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(options->name);
    g_autofree char *name = g_path_get_basename(options->name);
    g_autofree char *label = options->label ? g_strdup(options->label) : default_label(settings);
    int folder_fd = folder_open(folder, error);

    if (folder_fd < 0)
        return NULL;

    struct metrics_file *file = g_new(struct metrics_file, 1);
    *file = (struct metrics_file){folder_fd, g_strdup_printf("/proc/self/fd/%d/%s", folder_fd, name),
                                  prometheus_create(label)};
    if (metrics_file_write(file, 0, error))
        return file;
    g_prefix_error(error, "%s: ", options->name);
    metrics_file_destroy(file);
    return NULL;
}

void metrics_file_destroy(struct metrics_file *file)
{
    if (!file)
        return;
    prometheus_destroy(file->metrics);
    g_free(file->path);
    close(file->folder_fd);
    g_free(file);
}

void metrics_file_add(struct metrics_file *file, const struct report *report)
{
    LIST_EACH(const struct report_process, process, report->processes)
        prometheus_add_process(file->metrics, process);
    LIST_EACH(const struct pause, pause, report->pauses)
        prometheus_add_pause(file->metrics, report, pause);
    LIST_EACH(const struct stall, stall, report->stalls)
        prometheus_add_stall(file->metrics, report, stall);
}

bool metrics_file_write(const struct metrics_file *file, int64_t lost_events, GError **error)
{
    return prometheus_write(file->metrics, lost_events, file->path, error);
}
