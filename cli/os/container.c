#include "cli/os/container.h"

#include <pwd.h>
#include <stdbool.h>
#include <string.h>

#include "cli/os/container_files.h"
#include "cli/os/proc.h"

#define SHORT_ID_DIGITS 12

/* What one step of a path can be. The first group of each is what it says. */
enum step {
    STEP_ID,
    STEP_POD,
    STEP_MACHINE,
    STEP_UNIT,
    STEP_USER,
    STEP_COUNT
};

static const char *const patterns[STEP_COUNT] = {
    /*
     * ID with the cgroupfs driver, and ENGINE-ID.scope with systemd's. SLICE:ENGINE:ID comes of an engine and
     * a kubelet that differ in their drivers. ENGINE-conmon-ID is the container's monitor, which is outside
     * it.
     */
    [STEP_ID] = ("^(?:(?:docker|cri-containerd|nerdctl|crio|libpod|libpod-payload)-|.*:.*:)?"
                 "([0-9a-f]{64})(?:\\.scope)?$"),
    /* A static pod's id has no dashes. */
    [STEP_POD] =
        "^(?:.*kubepods.*-)?pod([0-9a-f]{8}(?:[-_]?[0-9a-f]{4}){3}[-_]?[0-9a-f]{12})(?:\\.slice.*)?$",
    [STEP_MACHINE] = "^(?|lxc\\.payload\\.(.+)|machine-(?!qemu)(.+)\\.scope|systemd-nspawn@(.+)\\.service)$",
    [STEP_UNIT] = "^(.+\\.(?:service|scope))$",
    [STEP_USER] = "^user-([0-9]{1,9})\\.slice$",
};

/* Owned lists of what the steps say, the innermost first. */
struct path {
    GPtrArray *found[STEP_COUNT];
};

static void path_finish(struct path *path)
{
    for (int step = 0; step < STEP_COUNT; step++)
        g_ptr_array_unref(path->found[step]);
}

typedef struct path path_t;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(path_t, path_finish)

static const GRegex *pattern_of(enum step step)
{
    static GRegex *compiled[STEP_COUNT];

    if (g_once_init_enter(&compiled[step]))
        g_once_init_leave(&compiled[step], g_regex_new(patterns[step], G_REGEX_RAW, 0, NULL));
    return compiled[step];
}

static struct path parse(const char *cgroup)
{
    g_auto(GStrv) steps = g_strsplit(cgroup ? cgroup : "", "/", -1);
    struct path path;

    for (enum step step = 0; step < STEP_COUNT; step++) {
        path.found[step] = g_ptr_array_new_with_free_func(g_free);
        for (guint i = g_strv_length(steps); i-- > 0;) {
            g_autoptr(GMatchInfo) match = NULL;
            if (g_regex_match(pattern_of(step), steps[i], 0, &match))
                g_ptr_array_add(path.found[step], g_match_info_fetch(match, 1));
        }
    }
    return path;
}

static char *innermost(const struct path *path, enum step step)
{
    return path->found[step]->len ? path->found[step]->pdata[0] : NULL;
}

enum container_kind container_kind(const char *cgroup)
{
    g_auto(path_t) path = parse(cgroup);

    if (innermost(&path, STEP_POD))
        return CONTAINER_POD;
    if (innermost(&path, STEP_ID) || innermost(&path, STEP_MACHINE))
        return CONTAINER_PLAIN;
    return innermost(&path, STEP_UNIT) ? CONTAINER_UNIT : CONTAINER_NONE;
}

static char *home_of(const char *uid)
{
    char buffer[4096];
    struct passwd entry;
    struct passwd *user = NULL;

    if (uid)
        getpwuid_r((uid_t)g_ascii_strtoull(uid, NULL, 10), &entry, buffer, sizeof buffer, &user);
    return user ? g_strdup(user->pw_dir) : NULL;
}

/* systemd writes a dash in a machine's name as \x2d. */
static char *unescape(const char *name)
{
    GString *plain = g_string_new(name);

    g_string_replace(plain, "\\x2d", "-", 0);
    return g_string_free(plain, FALSE);
}

static char *name_pod(const char *root, char *uid, const char *id)
{
    g_autofree char *pod = container_files_pod(root, g_strdelimit(uid, "_", '-'));
    g_autofree char *short_id = g_strndup(id, SHORT_ID_DIGITS);

    if (!pod)
        pod = g_strdup_printf("pod-%.8s", uid);
    return g_strjoin("/", pod, short_id, NULL);
}

char *container_name(const char *cgroup, const char *root)
{
    g_auto(path_t) path = parse(cgroup);
    const GPtrArray *ids = path.found[STEP_ID];
    g_autofree char *home = ids->len ? home_of(innermost(&path, STEP_USER)) : NULL;

    /* The host has no files of a container that another container runs, but has those of the outer one. */
    for (guint i = 0; i < ids->len; i++) {
        char *name = container_files_name(root, ids->pdata[i], home);
        if (name)
            return name;
    }
    if (innermost(&path, STEP_POD))
        return name_pod(root, innermost(&path, STEP_POD), innermost(&path, STEP_ID));
    if (ids->len)
        return g_strndup(ids->pdata[0], SHORT_ID_DIGITS);
    if (innermost(&path, STEP_MACHINE))
        return unescape(innermost(&path, STEP_MACHINE));
    return g_strdup(innermost(&path, STEP_UNIT));
}

const char *container_pick_cgroup(const char *const *paths, size_t count)
{
    const char *best = NULL;

    for (size_t i = 0; i < count; i++) {
        if (container_kind(paths[i]) != CONTAINER_NONE)
            return paths[i];
        if (paths[i] && (!best || !strcmp(best, "/")))
            best = paths[i];
    }
    return best;
}

char *container_cgroup_in(const char *text)
{
    /* The controller that shares out the CPUs, then cgroup v2, then systemd's own tree. */
    static const char *const wanted[] = {"cpu", "", "name=systemd"};
    g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", -1);
    const char *paths[G_N_ELEMENTS(wanted)] = {NULL};

    for (char **line = lines; *line; line++) {
        char *list = strchr(*line, ':');
        char *path = list ? strchr(++list, ':') : NULL;
        if (!path || path[1] != '/')
            continue;
        *path++ = '\0';

        g_auto(GStrv) controllers = g_strsplit(list, ",", -1);
        for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
            if (!strcmp(list, wanted[i]) || g_strv_contains((const char *const *)controllers, wanted[i]))
                paths[i] = path;
    }
    return g_strdup(container_pick_cgroup(paths, G_N_ELEMENTS(paths)));
}

char *container_cgroup_of(pid_t pid)
{
    g_autofree char *text = proc_read(pid, "cgroup");
    return container_cgroup_in(text);
}
