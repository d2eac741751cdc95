#include "cli/os/container_files.h"

#include <fcntl.h>
#include <glib.h>
#include <json.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LARGEST_FILE_BYTES (16 << 20)

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_object, json_object_put)

/* A rootless engine's files are its user's, who could put a pipe or a device in their place. */
static json_object *read_json(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    struct stat status;
    json_object *found = NULL;
    int fd = stat(path, &status) || !S_ISREG(status.st_mode)
                 ? -1
                 : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY | O_NOFOLLOW);

    if (fd < 0)
        return NULL;
    if (!fstat(fd, &status) && S_ISREG(status.st_mode) && status.st_size <= LARGEST_FILE_BYTES) {
        g_autofree char *text = g_malloc0((size_t)status.st_size + 1);
        if (read(fd, text, (size_t)status.st_size) > 0)
            found = json_tokener_parse(text);
    }
    close(fd);
    return found;
}

static json_object *member(json_object *object, const char *key)
{
    json_object *value = NULL;
    return json_object_object_get_ex(object, key, &value) ? value : NULL;
}

static const char *text_of(json_object *value)
{
    const char *text = json_object_is_type(value, json_type_string) ? json_object_get_string(value) : "";
    return *text ? text : NULL;
}

static size_t length_of(json_object *list)
{
    return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

/* Docker and CRI-O call Kubernetes's containers k8s_CONTAINER_POD_NAMESPACE_UID_ATTEMPT. */
static char *plain_name(const char *name)
{
    g_auto(GStrv) words = g_strsplit(name ? name : "", "_", -1);

    if (g_strv_length(words) == 6 && !strcmp(words[0], "k8s"))
        return g_strjoin("/", words[3], words[2], words[1], NULL);
    return g_strdup(name);
}

/* The words between the underscores of the folder's entry that ends like this, if they are three. */
static GStrv find_entry(const char *root, const char *folder, const char *ending, bool keep_ending)
{
    g_autofree char *path = g_build_filename(root, folder, NULL);
    g_autoptr(GDir) entries = g_dir_open(path, 0, NULL);

    for (const char *entry; entries && (entry = g_dir_read_name(entries));) {
        if (!g_str_has_suffix(entry, ending))
            continue;

        g_autofree char *start = g_strndup(entry, strlen(entry) - (keep_ending ? 0 : strlen(ending)));
        g_auto(GStrv) words = g_strsplit(start, "_", -1);
        if (g_strv_length(words) == 3)
            return g_steal_pointer(&words);
    }
    return NULL;
}

/* Whatever the engine, the kubelet links each container's log as POD_NAMESPACE_CONTAINER-ID.log. */
static char *from_kubelet(const char *root, const char *id)
{
    g_autofree char *ending = g_strconcat("-", id, ".log", NULL);
    g_auto(GStrv) words = find_entry(root, "var/log/containers", ending, false);

    return words ? g_strjoin("/", words[1], words[0], words[2], NULL) : NULL;
}

char *container_files_pod(const char *root, const char *uid)
{
    g_autofree char *ending = g_strconcat("_", uid, NULL);
    g_auto(GStrv) words = find_entry(root, "var/log/pods", ending, true);

    return words ? g_strjoin("/", words[0], words[1], NULL) : NULL;
}

static char *from_docker(const char *data, const char *id)
{
    g_autofree char *folder = g_build_filename(data, "containers", id, NULL);
    g_autoptr(json_object) config = read_json(folder, "config.v2.json");
    const char *name = text_of(member(config, "Name"));

    return plain_name(name && *name == '/' ? name + 1 : name);
}

static char *from_moved_docker(const char *root, const char *id)
{
    g_autoptr(json_object) settings = read_json(root, "etc/docker/daemon.json");
    const char *moved = text_of(member(settings, "data-root"));
    g_autofree char *data = moved ? g_build_filename(root, moved, NULL) : NULL;

    return data ? from_docker(data, id) : NULL;
}

static char *from_list(const char *folder, const char *file, const char *id)
{
    g_autoptr(json_object) list = read_json(folder, file);

    for (size_t i = 0; i < length_of(list); i++) {
        json_object *container = json_object_array_get_idx(list, i);
        json_object *names = member(container, "names");
        if (!g_strcmp0(text_of(member(container, "id")), id) && length_of(names))
            return plain_name(text_of(json_object_array_get_idx(names, 0)));
    }
    return NULL;
}

/* podman's and CRI-O's store has a folder DRIVER-containers, with a second list for those run with --rm. */
static char *from_storage(const char *data, const char *id)
{
    g_autoptr(GDir) entries = g_dir_open(data, 0, NULL);
    char *name = NULL;

    for (const char *entry; !name && entries && (entry = g_dir_read_name(entries));) {
        g_autofree char *folder = g_build_filename(data, entry, NULL);
        if (g_str_has_suffix(entry, "-containers") && !(name = from_list(folder, "containers.json", id)))
            name = from_list(folder, "volatile-containers.json", id);
    }
    return name;
}

/* containerd has a bundle for each running container, in a folder for each of its own namespaces. */
static char *from_containerd(const char *data, const char *id)
{
    g_autoptr(GDir) spaces = g_dir_open(data, 0, NULL);

    for (const char *space; spaces && (space = g_dir_read_name(spaces));) {
        g_autofree char *bundle = g_build_filename(data, space, id, NULL);
        g_autoptr(json_object) config = read_json(bundle, "config.json");
        json_object *notes = member(config, "annotations");
        const char *pod_space = text_of(member(notes, "io.kubernetes.cri.sandbox-namespace"));
        const char *pod = text_of(member(notes, "io.kubernetes.cri.sandbox-name"));

        /* The pod's own sandbox has no container's name. */
        if (pod_space && pod)
            return g_strjoin("/", pod_space, pod, text_of(member(notes, "io.kubernetes.cri.container-name")),
                             NULL);
        if (config)
            return g_strdup(text_of(member(notes, "nerdctl/name")));
    }
    return NULL;
}

static const struct place {
    char *(*look)(const char *data, const char *id);
    const char *folder;
    bool in_home;
} places[] = {
    {from_kubelet, "", false},
    {from_docker, "var/lib/docker", false},
    {from_docker, "var/snap/docker/common/var-lib-docker", false},
    {from_moved_docker, "", false},
    {from_storage, "var/lib/containers/storage", false},
    {from_storage, "run/containers/storage", false},
    {from_containerd, "run/containerd/io.containerd.runtime.v2.task", false},
    {from_containerd, "run/k3s/containerd/io.containerd.runtime.v2.task", false},
    {from_docker, ".local/share/docker", true},
    {from_storage, ".local/share/containers/storage", true},
};

char *container_files_name(const char *root, const char *id, const char *home)
{
    for (const struct place *place = places; place < places + G_N_ELEMENTS(places); place++) {
        if (place->in_home && !home)
            continue;

        g_autofree char *data = g_build_filename(root, place->in_home ? home : "", place->folder, NULL);
        g_autofree char *name = place->look(data, id);
        if (name && *name)
            return g_steal_pointer(&name);
    }
    return NULL;
}
