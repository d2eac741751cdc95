#!/usr/bin/env bats
# The scripts that judge everything else must be able to fail.

load ../support/common
bats_require_minimum_version 1.5.0

setup() { cd "$BATS_TEST_TMPDIR" || return; }

tally() {
    CMOCKA_MESSAGE_OUTPUT=TAP ctest >/dev/null 2>&1 || true
    awk -f "$ROOT/tests/support/tally.awk" Testing/Temporary/LastTest.log
}

@test "the tally counts single tests of bats and cmocka, and gives the reason of each skip" {
    printf '@test "%s" { %s; }\n' good true bad false absent 'skip "needs a moon"' slow needs_full >sample.bats
    echo "load $ROOT/tests/support/common" >>sample.bats
    unset PAUSETRACE_FULL
    cc -o unit -x c - -lcmocka <<'C'
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <cmocka.h>
static void fine(void **state) {}
static void wrong(void **state) { fail(); }
static void away(void **state) { print_message("needs a sun\n"); skip(); }
int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fine), cmocka_unit_test(wrong), cmocka_unit_test(away)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
C
    printf 'add_test(%s)\n' "system $BATS_ROOT/bin/bats --tap sample.bats" 'unit ./unit' >CTestTestfile.cmake

    run -1 tally
    [[ $output == *'(needs a moon):'*'system: absent'*'(needs a sun):'*'unit: away'*'system: bad'*'unit: wrong'* ]]
    [[ $output != *'system: slow'* && ${lines[-2]} == '1 slow test waits for scripts/test --full.' ]]
    [ "${lines[-1]}" = '2 passed, 2 failed, 2 skipped' ]
}

@test "the tally fails a program that dies after its tests passed" {
    echo 'echo "ok 1 - fine"; exit 1' >leaks
    echo 'add_test(leaks sh leaks)' >CTestTestfile.cmake

    run -1 tally
    [ "${lines[-1]}" = '1 passed, 1 failed, 0 skipped' ]
}

@test "setup refuses a group that does not exist" {
    run -2 "$ROOT/scripts/setup" biuld
    [[ $output == 'usage: scripts/setup build|'* ]]
}

@test "holds fails on an empty file, on no result, and on any false one" {
    : >empty.json
    echo '[1, 2]' >list.json
    holds list.json '.[] > 0'
    run -1 holds empty.json true
    run -1 holds list.json empty
    run -1 holds list.json '.[] > 1'
}
