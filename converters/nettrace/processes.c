#include "converters/nettrace/processes.h"

#include "converters/base/list.h"
#include "converters/nettrace/host_events.h"
#include "converters/nettrace/runtime_events.h"

/* Before .NET 5 the runtime gave its version as 4.0. */
#define FIRST_TRUE_MAJOR 5

#define STARTUP_SERVER_GC 0x1000

enum role {
    ROLE_NONE,
    ROLE_SUSPENSION,
    ROLE_MARK,
    ROLE_HISTORY,
    ROLE_INFORMATION,
    ROLE_COMMAND,
    ROLE_HOST,
    ROLE_UNSEEN,
};

static void destroy_process(void *data)
{
    struct nettrace_process *process = data;

    g_free(process->name);
    g_free(process->runtime);
    g_free(process);
}

void nettrace_processes_init(struct nettrace_processes *processes)
{
    *processes = (struct nettrace_processes){
        g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, destroy_process), g_byte_array_new(), false};
}

void nettrace_processes_finish(struct nettrace_processes *processes)
{
    g_clear_pointer(&processes->by_pid, g_hash_table_unref);
    g_clear_pointer(&processes->roles, g_byte_array_unref);
}

static enum role role_of(GByteArray *roles, const struct nettrace_type *type)
{
    static const struct {
        const char *name;
        enum role role;
    } known[] = {
        {NETTRACE_RUNTIME ":GCSuspendEEBegin", ROLE_SUSPENSION},
        {NETTRACE_RUNTIME ":GCMarkWithType", ROLE_MARK},
        {NETTRACE_RUNTIME ":GCGlobalHeapHistory", ROLE_HISTORY},
        {NETTRACE_RUNTIME ":RuntimeInformationStart", ROLE_INFORMATION},
        {NETTRACE_RUNDOWN ":RuntimeInformationDCStart", ROLE_INFORMATION},
        {"Microsoft-DotNETCore-EventPipe:ProcessInfo", ROLE_COMMAND},
        {NETTRACE_HOST ":Process", ROLE_HOST},
    };

    while (roles->len <= type->index)
        g_byte_array_append(roles, &(uint8_t){ROLE_UNSEEN}, 1);
    if (roles->data[type->index] == ROLE_UNSEEN) {
        roles->data[type->index] = ROLE_NONE;
        for (size_t i = 0; i < G_N_ELEMENTS(known); i++)
            if (g_str_equal(type->name, known[i].name))
                roles->data[type->index] = (uint8_t)known[i].role;
    }
    return roles->data[type->index];
}

static struct nettrace_process *reach_process(struct nettrace_processes *processes, int64_t pid)
{
    struct nettrace_process *process = g_hash_table_lookup(processes->by_pid, &pid);

    if (!process) {
        process = g_new0(struct nettrace_process, 1);
        process->pid = pid;
        process->server_gc = -1;
        g_hash_table_insert(processes->by_pid, &process->pid, process);
    }
    return process;
}

static void learn_runtime(struct nettrace_process *process, int64_t cpus, struct cursor *payload)
{
    cursor_take(payload, 4); /* The instance, and the kind of runtime. */

    unsigned major = (unsigned)cursor_unsigned(payload, 2);
    unsigned minor = (unsigned)cursor_unsigned(payload, 2);
    unsigned patch = (unsigned)cursor_unsigned(payload, 2);
    cursor_take(payload, 10); /* The rest of that version, which is its libraries', and its own. */

    bool server = cursor_u32(payload) & STARTUP_SERVER_GC;
    if (payload->overrun)
        return;
    if (!process->runtime && major >= FIRST_TRUE_MAJOR)
        process->runtime = g_strdup_printf("%u.%u.%u", major, minor, patch);
    /* With one CPU, a process that asks for Server GC does not get it. */
    if (!server || cpus > 1)
        process->server_gc = MAX(process->server_gc, server);
}

/* The program is the command's first word, which on Windows may be in quotes. */
static void learn_name(struct nettrace_process *process, struct cursor *payload)
{
    g_autofree char *command = nettrace_utf16(payload);
    char *program = command + (*command == '"');

    program[strcspn(program, *command == '"' ? "\"" : " ")] = '\0';
    g_strdelimit(program, "\\", '/');
    if (!process->name && *program)
        process->name = g_path_get_basename(program);
}

void nettrace_processes_learn(struct nettrace_processes *processes, const struct nettrace_header *header,
                              const struct nettrace_event *event)
{
    enum role role = role_of(processes->roles, event->type);
    if (role == ROLE_NONE)
        return;

    struct nettrace_process *process = reach_process(processes, event->pid);
    struct cursor payload = nettrace_cursor(event->payload, event->size);
    switch (role) {
    case ROLE_SUSPENSION:
        process->has_gc_events = true;
        break;
    case ROLE_MARK:
        if (cursor_u32(&payload) > 0) /* The heap. */
            process->server_gc = 1;
        break;
    case ROLE_HISTORY:
        cursor_take(&payload, 8);
        if (cursor_s32(&payload) > 1) /* The heaps. */
            process->server_gc = 1;
        break;
    case ROLE_INFORMATION:
        learn_runtime(process, header->cpus, &payload);
        break;
    case ROLE_HOST:
        processes->from_host = true;
        break;
    default:
        learn_name(process, &payload);
    }
}

static int compare_pids(const void *left, const void *right)
{
    return COMPARE((*(struct nettrace_process *const *)left)->pid,
                   (*(struct nettrace_process *const *)right)->pid);
}

GPtrArray *nettrace_processes_list(const struct nettrace_processes *processes)
{
    GPtrArray *list = g_ptr_array_new();
    GHashTableIter each;
    void *process;

    for (g_hash_table_iter_init(&each, processes->by_pid); g_hash_table_iter_next(&each, NULL, &process);)
        if (((struct nettrace_process *)process)->has_gc_events)
            g_ptr_array_add(list, process);
    g_ptr_array_sort(list, compare_pids);
    return list;
}
