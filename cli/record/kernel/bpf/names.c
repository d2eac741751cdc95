#include "cli/record/kernel/bpf/names.h"

#include <bpf/bpf.h>
#include <string.h>

#include "cli/os/container.h"

/* Containers come and go for as long as a recording lasts. */
#define MOST_PLACES 4096

struct known_place {
    struct cgroup_key key;
    char *cgroup;
    char *container;
};

static guint hash_key(const void *data)
{
    const struct cgroup_key *key = data;
    return (guint)(key->cpu * 31 + key->unified);
}

static gboolean same_key(const void *left, const void *right)
{
    return !memcmp(left, right, sizeof(struct cgroup_key));
}

static void destroy_place(void *data)
{
    struct known_place *place = data;

    g_free(place->cgroup);
    g_free(place->container);
    g_free(place);
}

/* NULL for a path that was too long to note. */
static char *join_steps(struct cgroup_steps *steps)
{
    if (!steps->whole)
        return NULL;

    GString *path = g_string_new(steps->bytes ? "" : "/");
    steps->names[sizeof steps->names - 1] = '\0';
    for (size_t at = 0; at < MIN(steps->bytes, sizeof steps->names); at += strlen(steps->names + at) + 1)
        g_string_prepend_c(g_string_prepend(path, steps->names + at), '/');
    return g_string_free(path, FALSE);
}

static struct place find_place(void *context, struct cgroup_key key)
{
    struct bpf_names *names = context;
    struct known_place *place = g_hash_table_lookup(names->places, &key);
    struct cgroup_paths paths;

    if (!place && !bpf_map_lookup_elem(names->cgroups_fd, &key, &paths) && paths.ready) {
        g_autofree char *cpu = join_steps(&paths.cpu);
        g_autofree char *unified = join_steps(&paths.unified);
        const char *cgroup = container_pick_cgroup((const char *[]){cpu, unified}, 2);
        if (g_hash_table_size(names->places) >= MOST_PLACES)
            g_hash_table_remove_all(names->places);
        place = g_new(struct known_place, 1);
        *place = (struct known_place){key, g_strdup(cgroup), container_name(cgroup, "/")};
        g_hash_table_add(names->places, place);
    }
    return place ? (struct place){place->cgroup, place->container} : (struct place){0};
}

/* The kernel names the address itself, as "function+offset/size [module]", whatever kptr_restrict says. */
static char *name_function(const struct bpf_names *names, __u64 address)
{
    LIBBPF_OPTS(bpf_test_run_opts, run, .ctx_in = &address, .ctx_size_in = sizeof address);

    if (bpf_prog_test_run_opts(names->symbol_program_fd, &run) || run.retval ||
        g_str_has_prefix(names->symbol, "0x"))
        return g_strdup("[unknown]");
    return g_strndup(names->symbol, strcspn(names->symbol, "+.; "));
}

/* The frames of the tracing itself come first. */
static bool is_of_tracing(const char *function)
{
    return strstr(function, "bpf_") || strstr(function, "__traceiter_") || !strcmp(function, "[unknown]");
}

static const char *find_stack(void *context, int32_t id)
{
    struct bpf_names *names = context;
    char *known = g_hash_table_lookup(names->stacks, GINT_TO_POINTER(id));
    __u64 addresses[RECORD_STACK_FRAMES];

    if (known || bpf_map_lookup_elem(names->stacks_fd, &id, addresses))
        return known;

    GString *stack = g_string_new(NULL);
    for (size_t i = 0; i < RECORD_STACK_FRAMES && addresses[i]; i++) {
        g_autofree char *function = name_function(names, addresses[i]);
        if (stack->len || !is_of_tracing(function))
            g_string_append_printf(stack, "%s%s", stack->len ? ";" : "", function);
    }
    known = g_string_free(stack, FALSE);
    g_hash_table_insert(names->stacks, GINT_TO_POINTER(id), known);
    return known;
}

struct window_names bpf_names_init(struct bpf_names *names)
{
    names->places = g_hash_table_new_full(hash_key, same_key, destroy_place, NULL);
    names->stacks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return (struct window_names){find_place, find_stack, names};
}

void bpf_names_finish(struct bpf_names *names)
{
    g_clear_pointer(&names->places, g_hash_table_unref);
    g_clear_pointer(&names->stacks, g_hash_table_unref);
}
