#!/usr/bin/env bats
# The whole way from a callback to the report, for what the real runtime does not do on demand.
# The numbers are those of the runtime's corprof.idl and gc.h. tests/support/stand-in.c reads the script.

load ../support/common
load ../support/profiling

script() {
    local gc=0 reason
    echo load 2
    for reason in 0 2 4 5 6 7 9 12 17; do
        gc=$((gc + 1))
        printf '%s\n' 'call 42 1' 'call 43' "event 1 1 $gc 2 $reason 0" "event 1 2 $gc 2" 'call 45' 'call 46'
    done
    # A debugger's suspension that is given up, and one for a profiler.
    printf '%s\n' 'call 42 6' 'call 44' 'call 42 9' 'call 43' 'call 45' 'call 46'
    # A thread that is stopped, and runs again.
    printf '%s\n' 'call 47 1' 'call 48 1'
}

setup_file() {
    SCRATCH=$BATS_FILE_TMPDIR
    start_tracing
    script | PAUSETRACE_OPTIONS=ranges=off timeout 60 stand-in "$PROFILER"
    lttng destroy by-hand
    pausetrace report --format json "$SCRATCH/trace" >"$SCRATCH/report.json"
}

setup() { cd "$BATS_FILE_TMPDIR" || return; }

@test "each GC has the reason that the runtime gave" {
    holds report.json '[.pauses[].gcs[].reason] == ["alloc_small", "low_memory", "alloc_large", "out_of_space_small",
        "out_of_space_large", "induced_not_forced", "low_memory_blocking", "provisional_full", "induced_aggressive"]'
}

@test "a suspension that is given up ends there, and only the others have a restart" {
    holds report.json '.pauses | map([.reason, .unfinished, .resume_ns != null])
        == [(range(9) | ["gc", false, true]), ["debugger", false, false], ["profiler", false, true]]'
}

@test "the profiler's own time is counted" {
    holds report.json 'any(.pauses[]; .parts_ns.tracer > 0)'
}

@test "a thread that was stopped says when it runs again" {
    [[ $(babeltrace2 trace | grep -oE 'thread_(suspended|resumed)' | xargs) == 'thread_suspended thread_resumed' ]]
}
