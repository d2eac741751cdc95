#include "converters/analysis/model/sleep.h"

#include <stdbool.h>
#include <string.h>

#include "converters/base/list.h"

const char *const sleep_reason_names[] = {"other",          "swap",        "mmap_lock", "reclaim",
                                          "page_migration", "mapped_file", "stopped",   "disk",
                                          "futex",          "timer",       NULL};

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Parts of the names of functions. The first row that any frame matches wins. */
static const struct sign {
    enum sleep_reason reason;
    const char *const *words;
} signs[] = {
    {SLEEP_RECLAIM, WORDS("try_to_free_pages", "try_to_free_mem_cgroup_pages", "handle_over_high",
                          "shrink_node", "reclaim_throttle")},
    {SLEEP_PAGE_MIGRATION, WORDS("migration_entry_wait", "try_to_compact_pages")},
    {SLEEP_SWAP, WORDS("do_swap_page", "swapin_", "swap_read")},
    {SLEEP_MAPPED_FILE, WORDS("filemap_fault")},
    {SLEEP_STOPPED, WORDS("do_signal_stop", "ptrace_stop", "refrigerator", "freezer_trap")},
    {SLEEP_DISK, WORDS("io_schedule")},
    {SLEEP_FUTEX, WORDS("futex")},
    {SLEEP_TIMER, WORDS("nanosleep")},
};

/* The callers that take no other semaphore than the mmap lock. */
static const char *const *const mmap_lockers =
    WORDS("mmap_read_lock", "mmap_write_lock", "lock_mm_and_find_vma", "do_user_addr_fault", "do_page_fault",
          "vm_mmap_pgoff", "vm_munmap", "do_mprotect_pkey", "madvise", "sys_brk", "sys_mremap", "do_mremap");

static bool has_any(const char *function, const char *const *words)
{
    for (; function && *words; words++)
        if (strstr(function, *words))
            return true;
    return false;
}

static bool any_has_any(const GArray *stack, const char *const *words)
{
    LIST_EACH(const char *, frame, stack)
        if (has_any(*frame, words))
            return true;
    return false;
}

const char *sleep_site(const GArray *stack)
{
    LIST_EACH(const char *, frame, stack)
        if (!has_any(*frame, WORDS("schedule", "rwsem_", "down_read", "down_write", "mutex_lock")))
            return *frame;
    return NULL;
}

enum sleep_reason sleep_reason_of(const GArray *stack)
{
    const char *site = sleep_site(stack);

    if ((any_has_any(stack, WORDS("rwsem_")) && has_any(site, mmap_lockers)) ||
        has_any(site, WORDS("vma_start_write", "vma_enter_locked")))
        return SLEEP_MMAP_LOCK;
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++)
        if (any_has_any(stack, signs[i].words))
            return signs[i].reason;

    /* The compiler may have put the code that stops a thread into this. */
    return g_strcmp0(site, "get_signal") ? SLEEP_OTHER : SLEEP_STOPPED;
}
