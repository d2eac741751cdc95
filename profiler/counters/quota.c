#include "profiler/counters/quota.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "profiler/base/system.h"
#include "tp/values.h"

struct cgroup {
    int version;
    char path[PATH_MAX]; /* As /proc/self/cgroup has it. */
};

struct location {
    char folder[PATH_MAX];
    size_t mount_length; /* The folder's first bytes are the mount point. */
};

static bool list_has(const char *list, const char *word)
{
    size_t length = strlen(word);

    for (const char *at = list; (at = strstr(at, word)); at += length)
        if ((at == list || at[-1] == ',') && (at[length] == ',' || at[length] == '\0'))
            return true;
    return false;
}

/* Calls `take` with each line, less its newline, until that returns true. */
static bool find_line(const char *path, bool (*take)(char *line, struct cgroup *, struct location *),
                      struct cgroup *cgroup, struct location *location)
{
    FILE *file = fopen(path, "re");
    char *line = NULL;
    size_t capacity = 0;
    bool found = false;

    while (file && !found && getline(&line, &capacity, file) > 0) {
        line[strcspn(line, "\n")] = '\0';
        found = take(line, cgroup, location);
    }
    free(line);
    if (file)
        fclose(file);
    return found;
}

/* A line is ID:CONTROLLERS:PATH. Where both versions are mounted, a v1 line with "cpu" decides. */
static bool take_membership(char *line, struct cgroup *cgroup,
                            struct location *location __attribute__((unused)))
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line || (*controllers && !list_has(controllers, "cpu")))
        return false;
    cgroup->version = *controllers ? 1 : 2;
    snprintf(cgroup->path, sizeof cgroup->path, "%s", line);
    return cgroup->version == 1;
}

/* mountinfo writes a space or a backslash as a backslash and three octal digits. */
static void unescape(char *text)
{
    char *out = text;

    for (; *text; text++) {
        if (text[0] == '\\' && strspn(text + 1, "01234567") >= 3) {
            *out++ = (char)((text[1] - '0') << 6 | (text[2] - '0') << 3 | (text[3] - '0'));
            text += 3;
        } else {
            *out++ = *text;
        }
    }
    *out = '\0';
}

/* What is left of `path` below `root`, or NULL if it lies elsewhere. */
static const char *below(const char *root, const char *path)
{
    size_t length = strcmp(root, "/") == 0 ? 0 : strlen(root);

    if (strncmp(root, path, length) != 0 || (path[length] != '/' && path[length] != '\0') ||
        strncmp(path + length, "/..", 3) == 0)
        return NULL;
    return strcmp(path + length, "/") == 0 ? "" : path + length;
}

/* A line is ID PARENT DEVICE ROOT MOUNT_POINT ... - TYPE SOURCE OPTIONS. */
static bool take_mount(char *line, struct cgroup *cgroup, struct location *location)
{
    char *tail = strstr(line, cgroup->version == 1 ? " - cgroup " : " - cgroup2 ");
    if (!tail || (cgroup->version == 1 && !list_has(strrchr(tail, ' ') + 1, "cpu")))
        return false;
    for (int field = 0; field < 3; field++)
        strsep(&line, " ");
    char *root = strsep(&line, " ");
    char *mount_point = strsep(&line, " ");
    if (!line)
        return false;

    unescape(root);
    unescape(mount_point);
    const char *rest = below(root, cgroup->path);
    location->mount_length = strlen(mount_point);
    return rest &&
           snprintf(location->folder, sizeof location->folder, "%s%s", mount_point, rest) < PATH_MAX &&
           access(location->folder, F_OK) == 0;
}

static int open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];

    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? open_quietly(path) : -1;
}

/* Field `index` of a file as a number: 0 if it is missing, or is a word such as "max". */
static int64_t read_number(const char *folder, const char *name, int index)
{
    char text[64];
    int fd = open_in(folder, name);

    read_descriptor(fd, text, sizeof text);
    close_and_forget(&fd);
    return strtoll(index ? strchrnul(text, ' ') : text, NULL, 10);
}

static void tighten(struct quota *tightest, int version, const char *folder)
{
    int64_t quota_us = read_number(folder, version == 1 ? "cpu.cfs_quota_us" : "cpu.max", 0);
    if (quota_us <= 0)
        return;
    int64_t period_us =
        version == 1 ? read_number(folder, "cpu.cfs_period_us", 0) : read_number(folder, "cpu.max", 1);

    /* Of two equal quotas the outer one runs out first, since more threads draw on it. */
    if (period_us <= 0 ||
        (tightest->quota_us &&
         (double)quota_us / (double)period_us > (double)tightest->quota_us / (double)tightest->period_us))
        return;
    close_and_forget(&tightest->stat_fd);
    *tightest = (struct quota){quota_us, period_us, open_in(folder, "cpu.stat")};
}

/* The mount table can be long, so it is read again only when the process has changed cgroups. */
static bool locate(struct cgroup *cgroup, struct location *location)
{
    static struct cgroup last_cgroup;
    static struct location last_location;
    static bool last_found;

    if (cgroup->version != last_cgroup.version || strcmp(cgroup->path, last_cgroup.path) != 0) {
        last_cgroup = *cgroup;
        last_found = find_line("/proc/self/mountinfo", take_mount, cgroup, &last_location);
    }
    *location = last_location;
    return last_found;
}

struct quota quota_find(void)
{
    struct quota tightest = {.stat_fd = -1};
    struct cgroup cgroup = {0};
    struct location location;

    find_line("/proc/self/cgroup", take_membership, &cgroup, NULL);
    if (!cgroup.version || !locate(&cgroup, &location)) {
        tightest.quota_us = TP_UNKNOWN;
        return tightest;
    }
    for (;;) {
        tighten(&tightest, cgroup.version, location.folder);
        char *slash = strrchr(location.folder + location.mount_length, '/');
        if (!slash)
            return tightest;
        *slash = '\0';
    }
}
