/* The profiler's memory of names, with a stand-in for their spelling. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <cmocka.h>

#include "profiler/inspect/names.h"
#include "profiler/inspect/spelling.h"

static const char *assembly;
static unsigned spellings;

bool spell_type(uintptr_t class, char name[NAME_SIZE])
{
    spellings++;
    return assembly && snprintf(name, NAME_SIZE, "%s.Type%zu", assembly, class);
}

bool spell_method(uintptr_t function, char name[NAME_SIZE])
{
    return snprintf(name, NAME_SIZE, "%s.Method%zu", assembly, function);
}

static void load(const char *name)
{
    names_forget();
    assembly = name;
    spellings = 0;
}

static void a_name_is_resolved_once(void **state)
{
    load("First");
    for (int round = 0; round < 3; round++)
        for (uintptr_t class = 8; class <= 4000; class += 8)
            assert_int_not_equal(names_of_type(class, TELL_NOW), 0);
    assert_int_equal(spellings, 500);
}

static void an_unloaded_class_does_not_lend_its_name(void **state)
{
    load("First");
    uint64_t first = names_of_type(64, TELL_NOW);
    uint32_t era = names_era();

    load("Second");
    assert_int_not_equal(names_of_type(64, TELL_NOW), first);
    assert_false(names_hold(era));
    load("First");
    assert_int_equal(names_of_type(64, TELL_NOW), first);
    assert_int_not_equal(names_of_method(64, TELL_NOW), first);
    load(NULL);
    assert_int_equal(names_of_type(64, TELL_NOW), 0);
    assert_true(names_hold(names_era()));
    names_release();
}

static void more_names_than_fit_keep_their_ids(void **state)
{
    static uint64_t ids[20000];

    load("Large");
    for (size_t i = 0; i < 20000; i++)
        ids[i] = names_of_type(8 + i * 8, TELL_SOON);
    names_flush();
    for (size_t i = 0; i < 20000; i++)
        assert_int_equal(names_of_type(8 + i * 8, TELL_SOON), ids[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_is_resolved_once),
        cmocka_unit_test(an_unloaded_class_does_not_lend_its_name),
        cmocka_unit_test(more_names_than_fit_keep_their_ids),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
