#!/usr/bin/env bats
# Verdicts against causes that the test makes: scripts/accuracy.

load ../support/common

setup() {
    needs_dotnet
    needs_two_cpus
}

# Fails if a row does, and skips if one had to.
accuracy() {
    run "$ROOT/scripts/accuracy" --no-build "$@"
    ((status == 0))
    [[ ! $output =~ \|\ skipped\ +\|\ ([^|]*)\ \| ]] || skip "${BASH_REMATCH[1]}"
}

# A majority of a few pauses. They are over in a moment, so one burst of the machine's other work can spoil them all.
SHORT_FORM=(--pauses 5 --percent 60 --retry)

# Root's cgroup keeps most of that work from becoming a cause of its own.
briefly() {
    needs_root
    needs_cpu_cgroup
    accuracy "${SHORT_FORM[@]}" "$@"
}

needs_cpu_cgroup() {
    source "$ROOT/tests/accuracy/cgroup.bash"
    cgroup_create
    [[ -n $CGROUP ]] || skip "needs a cgroup with the cpu controller"
    cgroup_destroy
}

@test "a pause that nothing disturbs is the GC's own" { briefly quiet quiet-server other-cpu; }

@test "a busy neighbour is the first culprit, in both GC modes" { briefly neighbour server-both server-one; }

@test "a quota is told apart from a neighbour" { briefly quota quota-neighbour; }

@test "the process's own threads and its GC threads are culprits of their own kinds" {
    briefly own-threads gc-threads
}

@test "a thread that is slow to stop is named, whether it runs or cannot" { briefly straggler starved; }

@test "a collector that is held in the kernel is blocked" { briefly stopped; }

@test "a background GC's third pause is the tracer's" { briefly third-pause; }

@test "two containers that both have pid 1 each get their own verdict" { briefly two-containers; }

@test "an ordinary user's counters tell a neighbour from a quota" { briefly user-neighbour user-quota; }

@test "an ordinary user's perf shows a neighbour" { accuracy "${SHORT_FORM[@]}" user-perf; }

@test "run-queue times agree with perf sched timehist" { briefly timehist; }

@test "every row on this machine has 19 of 20 pauses right" {
    needs_full
    needs_root
    needs_perf
    local rows
    mapfile -t rows < <(source "$ROOT/tests/accuracy/table.bash" && rows_of_group verdicts | grep -vx lttng)
    accuracy "${rows[@]}"
}

@test "so have the rows for the LTTng kernel tracer and cgroup v2" {
    needs_full
    accuracy vm:lttng vm:quota vm:quota-neighbour vm:user-quota
}

@test "a row fails when its cause is absent, at both tries" {
    needs_perf
    # A neighbour that only sleeps, found through a build tree that is otherwise the real one.
    local tree=$BATS_TEST_TMPDIR/build
    mkdir -p "$tree/tests/bin"
    ln -s "$BUILD/bin" "$tree"
    printf '#!/bin/sh\nexec sleep 600\n' >"$tree/tests/bin/neighbour"
    chmod +x "$tree/tests/bin/neighbour"

    PAUSETRACE_BUILD=$tree run "$ROOT/scripts/accuracy" --no-build --pauses 3 --retry \
        --keep "$BATS_TEST_TMPDIR/kept" neighbour
    ((status == 1))
    [[ $output == *'| 0 of 3   | FAILED: '*'| 0 of 3   | FAILED: '*'"explanation":"'*' collecting'* ]]
}
