#include "tp/quota.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool list_has(const char *list, const char *word)
{
    size_t length = strlen(word);

    for (const char *at = list; (at = strstr(at, word)); at += length)
        if ((at == list || at[-1] == ',') && (at[length] == ',' || at[length] == '\0'))
            return true;
    return false;
}

/* Calls `take` with each line, less its newline, until that returns true. */
static bool find_line(const char *path, bool (*take)(char *line, struct cgroup_place *),
                      struct cgroup_place *place)
{
    FILE *file = fopen(path, "re");
    char *line = NULL;
    size_t capacity = 0;
    bool found = false;

    while (file && !found && getline(&line, &capacity, file) > 0) {
        line[strcspn(line, "\n")] = '\0';
        found = take(line, place);
    }
    free(line);
    if (file)
        fclose(file);
    return found;
}

/* A line is ID:CONTROLLERS:PATH. Where both versions are mounted, a v1 line with "cpu" decides. */
static bool take_membership(char *line, struct cgroup_place *place)
{
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (!line || (*controllers && !list_has(controllers, "cpu")))
        return false;
    place->version = *controllers ? 1 : 2;
    snprintf(place->path, sizeof place->path, "%s", line);
    return place->version == 1;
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
static bool take_mount(char *line, struct cgroup_place *place)
{
    char *tail = strstr(line, place->version == 1 ? " - cgroup " : " - cgroup2 ");
    if (!tail || (place->version == 1 && !list_has(strrchr(tail, ' ') + 1, "cpu")))
        return false;
    for (int field = 0; field < 3; field++)
        strsep(&line, " ");
    char *root = strsep(&line, " ");
    char *mount_point = strsep(&line, " ");
    if (!line)
        return false;

    unescape(root);
    unescape(mount_point);
    const char *rest = below(root, place->path);
    place->mount_length = strlen(mount_point);
    char folder[PATH_MAX];
    if (!rest || snprintf(folder, sizeof folder, "%s%s", mount_point, rest) >= PATH_MAX)
        return false;
    memcpy(place->folder, folder, sizeof folder);
    return access(folder, F_OK) == 0;
}

static int open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];

    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    return open(path, O_RDONLY | O_CLOEXEC);
}

static void close_if_open(int fd)
{
    if (fd >= 0)
        close(fd);
}

/*
 * Field `index` of a file as a number: 0 if there is no such file, or for a word such as "max". False if the
 * file cannot be read, as when the process has run out of descriptors.
 */
static bool read_number(const char *folder, const char *name, int index, int64_t *number)
{
    char text[64] = "";
    int fd = open_in(folder, name);
    bool known = fd >= 0 ? read(fd, text, sizeof text - 1) >= 0 : errno == ENOENT;

    close_if_open(fd);
    *number = strtoll(index ? strchrnul(text, ' ') : text, NULL, 10);
    return known;
}

/* Under v2 the file is empty where the cpu controller is off, and an ancestor then schedules the threads. */
static int open_local(const char *folder)
{
    int fd = open_in(folder, "cpu.stat.local");
    char first;

    if (fd >= 0 && pread(fd, &first, 1, 0) == 1)
        return fd;
    close_if_open(fd);
    return -1;
}

/* False if the list is full, or if it is not known whether the cgroup has a quota. */
static bool add_quota(struct quotas *quotas, const char *folder)
{
    bool v1 = quotas->version == 1;
    int64_t quota_us;
    int64_t period_us = 0;

    if (!read_number(folder, v1 ? "cpu.cfs_quota_us" : "cpu.max", 0, &quota_us) ||
        (quota_us > 0 && !read_number(folder, v1 ? "cpu.cfs_period_us" : "cpu.max", !v1, &period_us)))
        return false;
    if (period_us <= 0)
        return true;
    if (quotas->count == MAX_QUOTAS)
        return false;
    quotas->list[quotas->count++] = (struct quota){quota_us, period_us, open_in(folder, "cpu.stat")};
    return true;
}

/* A namespace's root looks like the machine's, but for one file. */
static bool is_machine_root(int version, const char *folder)
{
    int fd = open_in(folder, version == 1 ? "release_agent" : "cgroup.events");
    bool is_root = version == 1 ? fd >= 0 : fd < 0 && errno == ENOENT;

    close_if_open(fd);
    return is_root;
}

/* The mount table can be long, so it is read again only when the process has changed cgroups. */
static bool locate(const char *cgroup_file, struct cgroup_place *place)
{
    struct cgroup_place now = {0};

    find_line(cgroup_file, take_membership, &now);
    if (now.version != place->version || strcmp(now.path, place->path) != 0) {
        *place = now;
        place->mounted = now.version && find_line("/proc/self/mountinfo", take_mount, place);
    }
    return place->mounted;
}

struct quotas quotas_find(const char *cgroup_file, struct cgroup_place *place)
{
    struct quotas quotas = NO_QUOTAS;
    char folder[PATH_MAX];

    if (!locate(cgroup_file, place))
        return quotas;
    quotas.version = place->version;
    memcpy(folder, place->folder, sizeof folder);
    while (add_quota(&quotas, folder)) {
        if (quotas.local_fd < 0)
            quotas.local_fd = open_local(folder);
        char *slash = strrchr(folder + place->mount_length, '/');
        if (!slash) {
            quotas.all_seen = is_machine_root(quotas.version, folder);
            break;
        }
        *slash = '\0';
    }
    if (quotas.all_seen && !quotas.count)
        quotas_finish(&quotas);
    return quotas;
}

void quotas_finish(struct quotas *quotas)
{
    close_if_open(quotas->local_fd);
    quotas->local_fd = -1;
    while (quotas->count)
        close_if_open(quotas->list[--quotas->count].stat_fd);
}
