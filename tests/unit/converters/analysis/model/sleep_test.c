#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "converters/analysis/model/sleep.h"
#include "converters/base/list.h"

static void stacks_tell_their_reasons(G_GNUC_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"swap", "io_schedule;folio_wait_bit_common;__folio_lock_or_retry;do_swap_page;handle_mm_fault"},
        {"mapped_file", "io_schedule;folio_wait_bit_common;filemap_fault;__do_fault;do_user_addr_fault"},
        {"mmap_lock", "rwsem_down_read_slowpath;down_read_killable;lock_mm_and_find_vma;do_user_addr_fault"},
        {"mmap_lock",
         "schedule_preempt_disabled;rwsem_down_write_slowpath;down_write_killable;do_mprotect_pkey"},
        {"other", "rwsem_down_read_slowpath;down_read;ext4_page_mkwrite;do_user_addr_fault"},
        {"reclaim", "schedule_timeout;reclaim_throttle;shrink_node;do_try_to_free_pages;do_swap_page"},
        {"page_migration", "io_schedule;migration_entry_wait_on_locked;do_swap_page"},
        {"stopped", "do_signal_stop;get_signal;arch_do_signal_or_restart"},
        {"stopped", "get_signal;arch_do_signal_or_restart"},
        {"futex", "futex_wait_queue;futex_wait;do_futex"},
        {"other", "pipe_read;vfs_read"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat("__schedule;schedule;", cases[i][1], NULL);
        g_auto(GStrv) frames = g_strsplit(text, ";", -1);
        g_autoptr(GArray) stack = NULL;
        for (char **frame = frames; *frame; frame++)
            *LIST_ADD(stack, const char *) = *frame;
        assert_string_equal(sleep_reason_names[sleep_reason_of(stack)], cases[i][0]);
    }
    assert_int_equal(sleep_reason_of(NULL), SLEEP_OTHER);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(stacks_tell_their_reasons)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
