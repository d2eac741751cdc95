#!/usr/bin/env bats
# Verdicts against causes that the test makes: scripts/accuracy. judge.bats tests the judging itself.

bats_require_minimum_version 1.5.0
load ../support/common
load ../accuracy/tests

@test "a pause that nothing disturbs is the GC's own" { briefly quiet-server other-cpu; }

@test "a busy neighbour is the first culprit, in both GC modes" { briefly neighbour server-one; }

@test "a quota is told apart from a neighbour" { briefly quota quota-neighbour; }

@test "the process's own threads and its GC threads are culprits of their own kinds" {
    briefly own-threads gc-threads
}

@test "a thread that is slow to stop is named, whether it runs or cannot" { briefly straggler starved; }

@test "a collector that is held in the kernel is blocked" { briefly stopped; }

@test "a background GC's third pause is the tracer's" { briefly third-pause; }

@test "two containers that both have pid 1 each get their own verdict" { briefly two-containers; }

@test "an ordinary user's counters tell a neighbour from a quota" { briefly user-neighbour user-quota; }

@test "an ordinary user's perf shows a neighbour" { accuracy --pauses 5 --unknown 20 user-perf; }

@test "run-queue times agree with perf sched timehist" { briefly timehist; }

@test "no row on this machine has a wrong pause" {
    needs_full
    needs_root
    needs_perf
    local name rows=()
    # shellcheck source=../accuracy/table.bash
    source "$ROOT/tests/accuracy/table.bash"
    for name in "${ROWS[@]}"; do [[ $name == @(lttng|server-many) ]] || rows+=("$name"); done
    accuracy "${rows[@]}"
}

@test "with BPF no row that traces the scheduler has one, and perf agrees on the same run" {
    needs_full
    needs_bpf
    needs_perf
    local name rows=(cards-perf stacks-busy)
    # shellcheck source=../accuracy/table.bash
    source "$ROOT/tests/accuracy/table.bash"
    for name in $(rows_of_group verdicts) $(rows_of_group quotas); do
        [[ $name == @(lttng|server-many|user-*|parent-counters) ]] || rows+=("$name")
    done
    accuracy --kernel bpf,perf "${rows[@]}"
}

@test "nor have the rows for the LTTng kernel tracer and cgroup v2" {
    needs_full
    accuracy --pauses 10 --unknown 10 vm:lttng vm:quota vm:quota-neighbour vm:user-quota
}

@test "a row fails when its cause is absent" {
    needs_full
    needs_dotnet
    needs_two_cpus
    needs_perf
    # A neighbour that only sleeps, found through a build tree that is otherwise the real one.
    local tree=$BATS_TEST_TMPDIR/build
    mkdir -p "$tree/tests/bin"
    ln -s "$BUILD/bin" "$tree"
    printf '#!/bin/sh\nexec sleep 600\n' >"$tree/tests/bin/neighbour"
    chmod +x "$tree/tests/bin/neighbour"

    PAUSETRACE_BUILD=$tree run -1 "$ROOT/scripts/accuracy" --no-build --pauses 3 --keep "$BATS_TEST_TMPDIR/kept" neighbour
    [[ $output == *'| 0 of 0   | FAILED: too few show the cause alone; 15 set aside |'* ]]
}
