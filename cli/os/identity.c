#include "cli/os/identity.h"

#include <errno.h>
#include <grp.h>
#include <unistd.h>

#include "cli/os/proc.h"

/* The effective one, which is second on its line. */
static unsigned effective_id(pid_t pid, const char *key)
{
    g_auto(GStrv) ids = proc_status(pid, key);
    return ids && ids[0] && ids[1] ? (unsigned)g_ascii_strtoull(ids[1], NULL, 10) : (unsigned)-1;
}

uid_t identity_inner_uid(pid_t pid)
{
    g_autofree char *map = proc_read(pid, "uid_map");
    uid_t uid = effective_id(pid, "Uid");

    /* From inside the same namespace the map speaks of the one above, and the id is the inner one already. */
    if (proc_namespace(pid, "user") == proc_namespace(getpid(), "user"))
        return uid;
    for (char *at = map; at;) {
        guint64 inner = g_ascii_strtoull(at, &at, 10);
        guint64 outer = g_ascii_strtoull(at, &at, 10);
        guint64 count = g_ascii_strtoull(at, &at, 10);
        if (!count)
            break;
        if (uid >= outer && uid - outer < count)
            return (uid_t)(inner + uid - outer);
    }
    return uid;
}

bool identity_assume_user(pid_t pid)
{
    uid_t uid = effective_id(pid, "Uid");
    gid_t gid = effective_id(pid, "Gid");

    return uid == geteuid() || (!setgroups(0, NULL) && !setgid(gid) && !setuid(uid));
}

char *identity_assume(pid_t pid)
{
    g_autofree char *root = g_strdup_printf("/proc/%d/root", pid);
    g_auto(GStrv) names = proc_status(pid, "Groups");
    g_autoptr(GArray) groups = g_array_new(FALSE, FALSE, sizeof(gid_t));
    uid_t uid = effective_id(pid, "Uid");
    gid_t gid = effective_id(pid, "Gid");

    for (char **name = names; name && *name; name++) {
        gid_t group = (gid_t)g_ascii_strtoull(*name, NULL, 10);
        g_array_append_val(groups, group);
    }
    if (chroot(root))
        return g_steal_pointer(&root);
    if (setgroups(groups->len, (gid_t *)(void *)groups->data) || setgid(gid) || setuid(uid))
        errno = 0;
    return g_strdup("");
}
