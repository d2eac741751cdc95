#!/usr/bin/env bats
# Whatever happens to the recorder and its tracers, the application ends normally and the capture reads.

load ../support/service-tests

setup() {
    prepare_test
    start_own_sessiond
}

teardown() {
    stop_own_sessiond
    stop_services
    if mountpoint -q disk; then umount --lazy disk; fi
}

# As a child of the test, so that the test knows whom it kills.
start_own_sessiond() {
    background lttng-sessiond --no-kernel --quiet
    SESSIOND=$!
    eventually lttng --no-sessiond --quiet list
}

stop_own_sessiond() {
    [[ -n ${SESSIOND-} ]] || return 0
    # shellcheck disable=SC2046
    has_ended "$SESSIOND" || kill -KILL $(children_of "$SESSIOND") "$SESSIOND"
}

is_written() { report "$1" 2>/dev/null && reports_gcs "$2" "$2" 2>/dev/null; }

# Records the service until some of its GCs, up to number $SAFE, have reached the disk.
start_recording() {
    start_service pausetrace record -o capture "$@" -- "$(workload)" obey
    order full 3
    SAFE=$(answer gcs)
    eventually is_written capture "$SAFE"
}

# The application must go on collecting, and what was written must read, with a warning that matches.
survives() {
    order full 5
    end_service
    report capture
    reports_gcs 1 "$SAFE"
    holds report.json --arg pattern "$1" '.warnings | map(test($pattern)) | any'
}

kill_recorder() {
    kill -KILL "$@" "$SERVICE"
    order full 5
    exec {ORDERS}>&-
    eventually grep -qx '{"ended":true}' answers
    report capture
    reports_gcs 1 "$SAFE"
    holds report.json '.warnings | map(test("did not finish")) | any'
}

@test "a killed recorder takes perf and its session with it" {
    needs_perf
    start_recording --kernel perf
    perf=$(child_named "$SERVICE" perf)
    kill_recorder
    eventually has_ended "$perf"
    eventually has_no_session
}

@test "the next recording clears what a killed one left, and nothing else" {
    lttng create pausetrace-by-hand --no-output
    start_recording --kernel none
    kill_recorder "$(child_named "$SERVICE" pausetrace-end)"
    [[ -n $(sessions) ]]
    run -0 pausetrace record --kernel none -o next -- true
    [[ $output == *'which a killed recording left behind'* ]]
    has_no_session
    lttng list pausetrace-by-hand
}

@test "the profiler leaves a process whose recorder is killed" {
    needs_full
    start_service "$(workload)" obey
    start_recorder record --kernel none --slower-than 1h --pid "$APP" -o capture
    has_profiler_thread "$APP"
    kill -KILL "$RECORDER"
    eventually has_no_profiler_thread "$APP"
    [[ -z $(lttng list-triggers) ]]
    order full 2
    end_service
}

@test "a stopped recorder and a stopped perf hold nothing up, and lose nothing" {
    needs_full
    needs_perf
    start_service pausetrace record --kernel perf -o capture -- "$(workload)" obey
    kill -STOP "$(child_named "$SERVICE" perf)"
    kill -STOP "$SERVICE"
    order full 5
    kill -CONT "$SERVICE"
    end_service
    report capture
    reports_gcs 1 "$(answer gcs)"
    holds report.json '.evidence == "perf"'
}

@test "after perf is killed, pauses fall back to the counters" {
    needs_perf
    start_recording --kernel perf
    kill -KILL "$(child_named "$SERVICE" perf)"
    survives 'perf ended early'
    holds report.json '[.pauses[] | select(.gcs != [])] | last | .evidence == "counters"'
}

@test "the session daemon is killed" {
    start_recording --kernel none
    kill -KILL "$SESSIOND"
    survives 'ended early'
}

@test "the consumer daemon is killed" {
    needs_full
    start_recording --kernel none
    kill -KILL "$(child_named "$SESSIOND" lttng-consumerd)"
    survives 'ended early'
}

@test "both daemons are stopped" {
    needs_full
    export PAUSETRACE_LTTNG_TIMEOUT=3
    start_recording --kernel none --buffer-size 16M
    kill -STOP "$(child_named "$SESSIOND" lttng-consumerd)"
    kill -STOP "$SESSIOND"
    survives 'does not answer'
}

@test "the disk fills" {
    needs_root
    mkdir disk
    mount -t tmpfs -o size=32M tmpfs disk || skip "needs leave to mount"
    ln -s disk/capture capture
    start_recording -o disk/capture
    run ! dd if=/dev/zero of=disk/filler bs=64K
    survives 'disk'
}

@test "a crash in the middle of a pause leaves it marked" {
    start_service pausetrace record -o capture -- "$(workload)" obey
    order full 2
    echo crash >&"$ORDERS"
    wait "$SERVICE" || status=$?
    ((status == 128 + 34))
    report capture
    reports_gcs 1 "$(answer gcs)"
    holds report.json '(.pauses | last | .unfinished) and (.pauses[:-1] | map(.unfinished) | any | not)'
}

@test "SIGKILL loses none of the application's pauses" {
    needs_full
    start_service pausetrace record --kernel none -o capture -- "$(workload)" obey
    order full 3
    echo full 100000 >&"$ORDERS"
    kill -KILL "$APP"
    wait "$SERVICE" || status=$?
    ((status == 128 + 9))
    report capture
    reports_gcs 1 "$(answer gcs)"
}
