#!/usr/bin/env bats
# Causes, whys and advice against what the workloads do on purpose: rows of scripts/accuracy.

bats_require_minimum_version 1.5.0
load ../support/common
load ../accuracy/tests

in_brief() { accuracy --pauses 6 --unknown 20 "$@"; }

@test "each kind of root is told from survivors" { in_brief survivors cards stacks handles dependent-handles; }

@test "finalizers, pins and a heap that works alone are named" { in_brief finalization pinning mend-imbalance; }

@test "a GC says why it ran, and a suspension without one says what for" {
    in_brief budget large-objects pressure memory-limit no-gc-region tiering
}

@test "following the advice ends the finding" { in_brief mend-cards mend-large-objects mend-small-budget; }

@test "the causes and whys hold on older runtimes" {
    needs_full
    local major
    for major in 6 8 9; do
        needs_dotnet $major
        accuracy --runtime $major --pauses 9 --unknown 10 survivors cards stacks-server handles dependent-handles-server \
            finalization imbalance budget large-objects-background collect-server pressure no-gc-region pinning-server
    done
}
