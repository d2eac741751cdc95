#!/usr/bin/env bats
# A short run of each fuzzer from a fixed seed. scripts/fuzz runs them for longer.

load ../support/common

@test "a quick run of the fuzzers finds nothing" {
    needs_full
    needs_command clang
    run "$ROOT/scripts/fuzz" --quick
    ((status == 0))
    [[ $(grep -c '^Done [0-9]* runs' <<<"$output") == "$("$ROOT/scripts/fuzz" --list | wc -l)" ]]
}
