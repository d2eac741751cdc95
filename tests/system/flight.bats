#!/usr/bin/env bats
# The flight recorder, `pausetrace record --slower-than`, and `pausetrace watch`.
# shellcheck disable=SC2030,SC2031 # each test sets RECORDER afresh

load ../support/service-tests

setup() {
    prepare_test
    start_sessiond
}

# The service, and on its CPU a stopped process that outranks it by far: $NEIGHBOUR.
start_with_neighbour() {
    local cpu
    needs_root
    needs_perf
    read -r cpu _ < <(allowed_cpus)
    start_service taskset -c "$cpu" "$(workload)" obey
    background apart taskset -c "$cpu" nice -n -12 neighbour backup
    NEIGHBOUR=$!
    eventually grep -qx backup "/proc/$NEIGHBOUR/comm"
    kill -STOP "$NEIGHBOUR"
}

# On a loaded machine there are other culprits too.
blames_neighbour() {
    holds report.json --argjson gc "$1" --argjson pid "$NEIGHBOUR" '
        .pauses | map(select(.gcs[0].number == $gc))
        | length == 1 and .[0].verdict == "runqueue" and any(.[0].culprits[]; .comm == "backup" and .pid == $pid)'
}

has_saved() { (($(grep -c 'saved captures/pause-' "$1") >= $2)); }
resident_kib() { awk '$1 == "RssAnon:" { print $2 }' "/proc/$1/status"; }
has_printed_gc() { jq -es --argjson gc "$1" 'any(.[].gcs[]; .number == $gc)' recorder.out &>/dev/null; }

@test "one disturbed pause among 1,000 quiet ones is saved with its culprit, and little else" {
    start_with_neighbour
    start_recorder record --pid "$APP" --slower-than 100ms --before 50ms --kernel perf -o captures
    order young 500
    memory=$(resident_kib "$RECORDER")
    order young 500
    (($(resident_kib "$RECORDER") < memory + 16384))
    order disturbed "$NEIGHBOUR"
    gc=$(answer gcs)
    eventually grep -q "GC $gc .*runqueue" recorder.log
    order young 100
    end_recorder
    end_service

    report captures
    blames_neighbour "$gc"
    for capture in captures/*; do
        report "$capture"
        holds report.json '.pauses | map(select(.duration_ns > 100e6)) as $slow
            | last == $slow[-1] and first.start_ns >= $slow[0].start_ns - 50e6'
    done
    [[ -z $(find captures -perm /077 -o -name '.*') ]]
}

@test "with no long pause nothing is written" {
    needs_full
    start_service pausetrace record --slower-than 1h -o captures -- "$(workload)" obey
    order young 1000
    [[ -z $(ls -A captures) ]]
    end_service
    [[ -z $(ls -A captures) ]]
    grep 'no pause over' service.log
    [[ -z $(lttng list-triggers) ]]
}

@test "captures stay within their limit, and no pause is in two of them" {
    needs_full
    start_service pausetrace record --slower-than 0 --max-captures 2 --kernel none -o captures -- "$(workload)" obey
    for round in 1 2 3; do
        order young 3
        eventually has_saved service.log $round
    done
    end_service
    kept=(captures/*)
    ((${#kept[@]} == 2))
    pausetrace report --format json >report.json
    reports_gcs "$(answer gcs)" "$(answer gcs)"
    holds report.json '[.pauses[].start_ns] | . == unique'
}

@test "a pause that the process dies in is saved" {
    start_service pausetrace record --slower-than 1h --kernel none -o captures -- "$(workload)" obey
    echo crash >&"$ORDERS"
    eventually has_ended "$SERVICE"
    report captures
    holds report.json '.pauses | last | .unfinished'
}

@test "a long pause is saved though the ring is overwritten well within a second of it" {
    start_service "$(workload)" obey objects=3000000
    start_recorder record --pid "$APP" --slower-than 10ms --before 0 --kernel none --ranges off \
        --buffer-size "$(getconf _NPROCESSORS_CONF)"M -o captures
    order full 1
    gc=$(answer gcs)
    eventually compgen -G 'captures/.draft-*/lttng/*/ust/uid/*/*/metadata'
    order young 2000
    end_service
    wait "$RECORDER"
    report captures
    reports_gcs "$gc" "$gc"
}

@test "with --prometheus the flight recorder counts every pause, and still saves the long ones" {
    mkdir scratch
    TMPDIR=$PWD/scratch start_service pausetrace record --slower-than 5ms --before 1m --kernel none --prometheus prom \
        -o captures -- "$(workload)" obey objects=1500000
    order young 20
    eventually has_counted "$(answer gcs)"
    order full 1
    gc=$(answer gcs)
    eventually grep -q "GC $gc " service.log
    order young 20
    end_service
    has_counted "$(answer gcs)"
    report captures
    reports_gcs 1 "$gc"
    [[ -z $(find captures -perm /077 -o -name '.*') && -z $(ls -A scratch) ]]
}

# The program times its own allocations, which also wait for pauses and for a CPU.
saw_a_true_stall() {
    holds "$1" --slurpfile own <(grep waits_ns out) '
        length > 0 and (map(.duration_ns) | max) as $longest | $longest > 10e6 and $longest <= ($own[0].waits_ns | max)'
}

@test "a long stall is saved and printed as a long pause is, but as JSON only if that is asked for" {
    large=("$(workload)" large)
    pausetrace record --slower-than 10ms --before 0 --kernel none --ranges off -o captures -- "${large[@]}" >out 2>log
    report captures
    jq .stalls report.json >saved
    saw_a_true_stall saved
    grep -i stall log

    pausetrace watch --stalls --format json --prometheus prom --kernel none --ranges off -- "${large[@]}" >out
    jq -s 'map(.stall // empty)' out >printed
    saw_a_true_stall printed
    holds printed 'map([.start_ns, .tid]) | length == (unique | length)'
    grep -E "^pausetrace_stall_seconds_count.* $(jq length printed)$" prom

    [[ -n ${PAUSETRACE_FULL-} ]] || return 0
    pausetrace watch --format json --kernel none --ranges off -- "${large[@]}" >out
    holds out -s 'any(.duration_ns) and all(has("stall") | not)'
}

@test "watch counts every pause of a storm, and says what it skips when it is far behind" {
    needs_full
    start_service "$(workload)" obey objects=1
    start_recorder watch --pid "$APP" --kernel none --prometheus prom
    order young 20000
    eventually has_counted 20000
    eventually has_lines recorder.out 20000
    kill -STOP "$RECORDER"
    order young 30000
    kill -TERM "$RECORDER"
    kill -CONT "$RECORDER"
    wait "$RECORDER"
    grep 'asked to end while behind, so the pauses of .* are skipped' recorder.log
    (($(wc -l <recorder.out) < 50000))
    end_service
}

@test "watch prints each pause once, while the process runs, and keeps no old trace" {
    mkdir scratch
    start_service "$(workload)" obey
    order young 1
    first=$(($(answer gcs) + 1))
    TMPDIR=$PWD/scratch start_recorder watch --pid "$APP" --format json
    order load 1
    for _ in 1 2 3 4; do
        order young 50
        eventually has_printed_gc "$(answer gcs)"
    done
    chunks=(scratch/*/lttng/archives/*)
    ((${#chunks[@]} <= 6))
    order full 1
    end_recorder
    end_service
    jq -s '{pauses: .}' recorder.out >report.json
    reports_gcs "$first" "$(answer gcs)"
    holds report.json '[.pauses[].start_ns] | . == unique'
    [[ -z $(ls -A scratch) ]]
}

@test "watch names the culprit of a long pause, and leaves out the short ones" {
    needs_full
    start_with_neighbour
    start_recorder watch --pid "$APP" --kernel perf --slower-than 100ms --format json
    order young 10
    order disturbed "$NEIGHBOUR"
    eventually has_printed_gc "$(answer gcs)"
    end_recorder
    end_service
    jq -s '{pauses: .}' recorder.out >report.json
    blames_neighbour "$(answer gcs)"
    holds report.json 'all(.pauses[]; .duration_ns > 100e6)'
}

# Makes a named pipe that is full, and that nobody reads but through $STALLED.
stalled_pipe() {
    mkfifo "$1"
    exec {STALLED}<>"$1"
    yes '' | dd of="$1" bs=4096 iflag=fullblock oflag=nonblock status=none 2>/dev/null || true
}

into_stalled() { apart "$@" >stalled 2>&1 {STALLED}>&-; }
has_counted() { awk -v least="$1" '/^pausetrace_pause_seconds_count/ && $NF >= least { ok = 1 } END { exit !ok }' prom; }

# With its messages unread, only its work shows that a recorder has begun.
after_a_gc() { order young 1 && "$@"; }

@test "watch goes on while nobody reads it, and a late reader gets every line" {
    stalled_pipe stalled
    start_service "$(workload)" obey
    background into_stalled pausetrace watch --pid "$APP" --kernel none --format json --prometheus prom
    RECORDER=$!
    eventually after_a_gc has_counted 1
    first=$(($(answer gcs) + 1))
    for count in 100 200; do
        order young 100
        eventually has_counted $count
    done
    end_service
    eventually has_no_session

    exec {late}<stalled {STALLED}>&-
    timeout 60 cat <&$late >lines
    wait "$RECORDER"
    grep -q 'watching process' lines
    grep '^{' lines | jq -s '{pauses: .}' >report.json
    reports_gcs "$first" "$(answer gcs)"
}

@test "a flight recorder whose messages nobody reads still saves, and ends on a signal" {
    stalled_pipe stalled
    start_service "$(workload)" obey
    background into_stalled pausetrace record --pid "$APP" --kernel none --slower-than 0 -o captures
    RECORDER=$!
    eventually after_a_gc compgen -G 'captures/pause-*'
    kill -TERM "$RECORDER"
    eventually has_ended "$RECORDER"
    wait "$RECORDER"
    has_no_profiler_thread "$APP"
    end_service
}

@test "watch says so if it cannot write its lines" {
    start_service "$(workload)" obey
    order load 1
    run -1 timeout 60 sh -c 'exec pausetrace watch --pid "$0" --kernel none >/dev/full' "$APP"
    [[ $output == *'cannot write to stdout: No space left on device'* ]]
    end_service
}

@test "watch runs a command to its end" {
    run -0 --separate-stderr pausetrace watch --kernel none --format json -- "$(workload)" collect gcs=4
    grep duration_ns <<<"$output" | jq -s '{pauses: .}' >report.json
    reports_gcs 1 "$(grep '^{"gcs"' <<<"$output" | jq .gcs)"

    run -0 --separate-stderr pausetrace watch --kernel none --format json --slower-than 1h --prometheus prom -- \
        "$(workload)" collect gcs=4
    [[ $output != *duration_ns* ]]
    has_counted 4
}

@test "both work with LTTng's kernel tracer" {
    needs_full
    cat >inside <<-END
	set -e
	PATH=$PATH
	taskset -c 0 neighbour backup &
	app=(taskset -c 0 $(workload) collect gcs=2)
	pausetrace watch --kernel lttng --format json -- "\${app[@]}" | grep duration_ns >lines
	pausetrace record --kernel lttng --slower-than 0 --interrupts -o captures -- "\${app[@]}"
	END
    run "$ROOT/tests/support/in-vm" . bash inside
    ((status != 77)) || skip "$output"
    ((status == 0))
    babeltrace2 captures | grep -c irq_softirq_entry
    report captures
    mv report.json saved.json
    jq -s '{pauses: .}' lines >watched.json
    for file in saved.json watched.json; do
        holds $file '.pauses | map(select(.gcs != []))
            | length == 2 and all(.evidence == "lttng" and any(.culprits[]; .comm == "backup"))'
    done
}

# This comes last, since ending a session of a stopped process can crash the consumer daemon of LTTng 2.13.
@test "a recording that ends during a pause does not say that the process died" {
    needs_full
    start_service "$(workload)" obey objects=3000000
    start_recorder record --pid "$APP" --kernel none -o capture
    echo full 100000 >&"$ORDERS"
    is_frozen_in_pause() {
        kill -CONT "$APP" && sleep 0.2 && kill -STOP "$APP" && sleep 1.2
        report capture 2>/dev/null && holds report.json '.pauses | last | .unfinished' 2>/dev/null
    }
    eventually is_frozen_in_pause
    kill -INT "$RECORDER"
    eventually has_no_session
    kill -CONT "$APP"
    wait "$RECORDER"
    report capture
    holds report.json '.warnings | any(test("died")) == false'
}
