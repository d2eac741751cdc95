/* The table of managed thread names. The compiler's own UTF-16 and UTF-8 literals are the truth. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

#include <cmocka.h>

#include "profiler/trace/thread_names.h"

#define KERNEL_NAME "by the kernel"
#define SET(thread, literal) thread_names_set(thread, literal, sizeof(literal) / sizeof(char16_t) - 1)

static int start_afresh(void **state)
{
    thread_names_init();
    return prctl(PR_SET_NAME, KERNEL_NAME);
}

static const char *name_of(uintptr_t thread)
{
    static char name[THREAD_NAME_SIZE];

    memset(name, 'x', sizeof name);
    thread_names_get(thread, name);
    assert_non_null(memchr(name, '\0', sizeof name));
    return name;
}

static void characters_of_every_length_become_utf8(void **state)
{
    SET(8, u"a\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff");
    assert_string_equal(name_of(8), u8"a\x7f\xc2\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff");
}

static void half_a_surrogate_pair_is_replaced(void **state)
{
    static const char16_t halves[] = {0xDC00, 'a', 0xD800, 'b', 0xD800, 0xDC00};

    thread_names_set(8, halves, 5);
    assert_string_equal(name_of(8), u8"\ufffda\ufffdb\ufffd");
}

static void a_long_name_is_cut_between_characters(void **state)
{
    for (int letters = THREAD_NAME_SIZE - 6; letters < THREAD_NAME_SIZE + 2; letters++) {
        char16_t text[2 * THREAD_NAME_SIZE];
        for (int i = 0; i < letters; i++)
            text[i] = 'a';
        text[letters] = u'\u2116';
        thread_names_set(8, text, (uint32_t)letters + 1);

        int room = THREAD_NAME_SIZE - 1;
        assert_int_equal(strlen(name_of(8)), letters + 3 <= room ? letters + 3
                                             : letters < room    ? letters
                                                                 : room);
    }
}

static void a_name_is_replaced_whole_and_can_be_forgotten(void **state)
{
    SET(8, u"a rather long first name");
    SET(16, u"other");
    SET(8, u"short");
    assert_string_equal(name_of(8), "short");
    thread_names_set(8, NULL, 0);
    assert_string_equal(name_of(8), KERNEL_NAME);
    assert_string_equal(name_of(16), "other");
    thread_names_init();
    assert_string_equal(name_of(16), KERNEL_NAME);
}

static uintptr_t nth_thread(int number)
{
    return 0x7f0000000000 + (uintptr_t)number * 0x6a0;
}

/* Names that many threads by their numbers, and counts those that are kept. None may have another's name. */
static int count_kept(int first, int threads)
{
    char text[16];
    int kept = 0;

    for (int i = first; i < first + threads; i++) {
        char16_t wide[sizeof text];
        int length = snprintf(text, sizeof text, "%d", i);
        for (int at = 0; at < length; at++)
            wide[at] = (char16_t)text[at];
        thread_names_set(nth_thread(i), wide, (uint32_t)length);
    }
    for (int i = first; i < first + threads; i++) {
        snprintf(text, sizeof text, "%d", i);
        if (strcmp(name_of(nth_thread(i)), text) == 0)
            kept++;
        else
            assert_string_equal(name_of(nth_thread(i)), KERNEL_NAME);
    }
    return kept;
}

static void a_full_table_mixes_no_names_up_and_frees_its_places(void **state)
{
    assert_in_range(count_kept(0, 50000), 2000, 49999);
    for (int i = 0; i < 50000; i++)
        thread_names_set(nth_thread(i), NULL, 0);
    assert_int_equal(count_kept(50000, 2000), 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(characters_of_every_length_become_utf8, start_afresh),
        cmocka_unit_test_setup(half_a_surrogate_pair_is_replaced, start_afresh),
        cmocka_unit_test_setup(a_long_name_is_cut_between_characters, start_afresh),
        cmocka_unit_test_setup(a_name_is_replaced_whole_and_can_be_forgotten, start_afresh),
        cmocka_unit_test_setup(a_full_table_mixes_no_names_up_and_frees_its_places, start_afresh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
