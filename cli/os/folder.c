#include "cli/os/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* A disk counts as full below both of these. */
#define RESERVE_BYTES (64 << 20)
#define RESERVE_SHARE 10

#define MAX_LINKS 40

/* Whether only root can change where this path, which has no links, leads. */
static bool is_roots_alone(const char *path)
{
    struct stat status;

    if (lstat(path, &status) || status.st_uid != 0)
        return false;
    if ((status.st_mode & (S_IWGRP | S_IWOTH)) && !(status.st_mode & S_ISVTX))
        return false;

    g_autofree char *parent = g_path_get_dirname(path);
    return !strcmp(parent, path) || is_roots_alone(parent);
}

/* One lookup of a path, which goes name by name. */
struct lookup {
    const char *whole; /* For messages. */
    bool create;
    int links; /* Followed so far. */
};

static int descend(int base, const char *path, struct lookup *lookup, GError **error);

static int follow(int base, int link, uid_t owner, struct lookup *lookup, GError **error)
{
    char target[PATH_MAX] = "";

    if (owner != 0)
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "%s leads through another user's link, and root writes through none; choose another path",
                    lookup->whole);
    else if (++lookup->links > MAX_LINKS || readlinkat(link, "", target, sizeof target - 1) < 0)
        g_set_error(error, PAUSETRACE_ERROR, 0, "cannot follow the links in %s", lookup->whole);
    else
        return descend(base, target, lookup, error);
    return -1;
}

static int enter(int base, const char *name, struct lookup *lookup, GError **error)
{
    int refusal = lookup->create && mkdirat(base, name, S_IRWXU) && errno != EEXIST ? errno : 0;
    int fd = openat(base, name, O_PATH | O_CLOEXEC | (geteuid() == 0 ? O_NOFOLLOW : 0));
    struct stat status;

    if (fd < 0)
        g_set_error(error, PAUSETRACE_ERROR, 0, "cannot write in %s: %s", lookup->whole,
                    g_strerror(refusal ? refusal : errno));
    if (fd < 0 || fstat(fd, &status) || !S_ISLNK(status.st_mode))
        return fd;

    int target = follow(base, fd, status.st_uid, lookup, error);
    close(fd);
    return target;
}

/* One step at a time, each from the descriptor of the last, so that nothing can change after its check. */
static int descend(int base, const char *path, struct lookup *lookup, GError **error)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    int fd = enter(base, g_path_is_absolute(path) ? "/" : ".", lookup, error);

    for (char **name = names; fd >= 0 && *name; name++) {
        int parent = fd;
        fd = enter(parent, **name ? *name : ".", lookup, error);
        close(parent);
    }
    return fd;
}

int folder_open(const char *path, GError **error)
{
    return descend(AT_FDCWD, path, &(struct lookup){.whole = path}, error);
}

static char *pick_name(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *stem = g_date_time_format(now, "pausetrace-%Y%m%d-%H%M%S");

    for (int attempt = 1;; attempt++) {
        char *name = attempt == 1 ? g_strdup(stem) : g_strdup_printf("%s-%d", stem, attempt);
        if (!mkdir(name, S_IRWXU) || errno != EEXIST)
            return name;
        g_free(name);
    }
}

static char *without_trailing_slashes(const char *name)
{
    size_t length = strlen(name);

    while (length > 1 && name[length - 1] == '/')
        length--;
    return g_strndup(name, length);
}

static bool is_empty(const char *path)
{
    g_autoptr(GDir) entries = g_dir_open(path, 0, NULL);
    return entries && !g_dir_read_name(entries);
}

static bool make_and_open(struct folder *folder, GError **error)
{
    g_autofree char *parent_path = g_path_get_dirname(folder->name);
    g_autofree char *name = g_path_get_basename(folder->name);
    int parent =
        descend(AT_FDCWD, parent_path, &(struct lookup){.whole = parent_path, .create = true}, error);

    if (parent < 0)
        return false;

    int failure = mkdirat(parent, name, S_IRWXU) ? errno : 0;
    folder->created |= !failure;
    folder->fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    close(parent);
    return !failure || failure == EEXIST ||
           FAIL(error, "cannot create %s: %s; choose another place with -o", folder->name,
                g_strerror(failure));
}

/* Everything is checked on the open folder, so that nothing can be swapped in after the check. */
static bool take(struct folder *folder, GError **error)
{
    g_autofree char *by_descriptor = g_strdup_printf("/proc/%d/fd/%d", getpid(), folder->fd);
    struct stat status;
    if (folder->fd < 0 || !is_empty(by_descriptor))
        return FAIL(error, "%s exists already, and is never overwritten; choose another -o", folder->name);
    if (fstat(folder->fd, &status) || status.st_uid != geteuid())
        return FAIL(error, "%s belongs to another user; choose a new folder with -o", folder->name);
    if (fchmod(folder->fd, S_IRWXU) || !is_empty(by_descriptor))
        return FAIL(error, "cannot make %s private; choose another -o", folder->name);

    folder->path = g_file_read_link(by_descriptor, error);
    if (folder->path && geteuid() == 0 && !is_roots_alone(folder->path)) {
        g_free(folder->path);
        folder->path = g_steal_pointer(&by_descriptor);
    }
    return folder->path != NULL;
}

struct folder *folder_create(const char *name, GError **error)
{
    struct folder *folder = g_new(struct folder, 1);

    *folder = (struct folder){
        .name = name ? without_trailing_slashes(name) : pick_name(), .fd = -1, .created = !name};
    if (make_and_open(folder, error) && take(folder, error))
        return folder;
    folder_destroy(folder);
    return NULL;
}

void folder_discard(const struct folder *folder)
{
    g_autoptr(GDir) entries = folder ? g_dir_open(folder->path, 0, NULL) : NULL;

    if (!entries)
        return;
    for (const char *name; (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename(folder->path, name, NULL);
        tree_remove(path);
    }
    g_autofree char *by_descriptor = g_strdup_printf("/proc/self/fd/%d", folder->fd);
    g_autofree char *name = g_path_get_basename(folder->name);
    g_autofree char *from_parent = g_build_filename(by_descriptor, "..", name, NULL);
    if (folder->created)
        rmdir(from_parent);
}

void folder_destroy(struct folder *folder)
{
    if (!folder)
        return;
    if (folder->fd >= 0)
        close(folder->fd);
    g_free(folder->name);
    g_free(folder->path);
    g_free(folder);
}

bool folder_disk_is_full(const struct folder *folder)
{
    struct statvfs disk;

    return !fstatvfs(folder->fd, &disk) && disk.f_bavail < disk.f_blocks / RESERVE_SHARE &&
           disk.f_bavail * disk.f_frsize < RESERVE_BYTES;
}
