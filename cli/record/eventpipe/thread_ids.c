#include "cli/record/eventpipe/thread_ids.h"

#include <unistd.h>

#include "cli/os/clock.h"
#include "cli/os/proc.h"

/* However many unknown threads a stream names, the process's threads are listed no more often. */
#define REST_NS (20 * MILLISECOND_NS)

#define MOST_ENDED_THREADS 65536

void thread_ids_init(struct thread_ids *ids, pid_t pid)
{
    *ids = (struct thread_ids){
        .pid = pid,
        .same = proc_pid_namespace(pid) == proc_pid_namespace(getpid()),
        .living = g_hash_table_new(NULL, NULL),
        .by_own = g_hash_table_new(NULL, NULL),
    };
    thread_ids_look(ids);
}

void thread_ids_finish(struct thread_ids *ids)
{
    g_clear_pointer(&ids->living, g_hash_table_unref);
    g_clear_pointer(&ids->by_own, g_hash_table_unref);
}

void thread_ids_look(struct thread_ids *ids)
{
    if (ids->same)
        return;
    if (g_hash_table_size(ids->by_own) > g_hash_table_size(ids->living) + MOST_ENDED_THREADS) {
        g_hash_table_remove_all(ids->by_own);
        g_hash_table_remove_all(ids->living);
    }

    g_autofree char *path = g_strdup_printf("/proc/%d/task", ids->pid);
    g_autoptr(GDir) threads = g_dir_open(path, 0, NULL);
    g_autoptr(GHashTable) earlier = ids->living;
    ids->living = g_hash_table_new(NULL, NULL);
    for (const char *name; threads && (name = g_dir_read_name(threads));) {
        pid_t tid = (pid_t)g_ascii_strtoll(name, NULL, 10);
        g_hash_table_add(ids->living, GINT_TO_POINTER(tid));
        if (g_hash_table_contains(earlier, GINT_TO_POINTER(tid)))
            continue;

        g_auto(GStrv) own = proc_status(tid, "NSpid");
        if (own && *own)
            g_hash_table_insert(ids->by_own,
                                GINT_TO_POINTER(g_ascii_strtoll(own[g_strv_length(own) - 1], NULL, 10)),
                                GINT_TO_POINTER(tid));
    }
    ids->looked_ns = clock_now_ns();
}

uint32_t thread_ids_find(struct thread_ids *ids, uint32_t own_tid)
{
    if (ids->same)
        return own_tid;
    if (!g_hash_table_contains(ids->by_own, GUINT_TO_POINTER(own_tid)) &&
        clock_now_ns() > ids->looked_ns + REST_NS)
        thread_ids_look(ids);
    return GPOINTER_TO_UINT(g_hash_table_lookup(ids->by_own, GUINT_TO_POINTER(own_tid)));
}
