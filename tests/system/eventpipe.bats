#!/usr/bin/env bats
# `--source eventpipe`, the fallback to it, `ps` and `doctor --pid`, on the real runtime.
# Also runs under the sanitizers, with --full.

load ../support/service-tests
load ../support/nettrace

teardown() {
    [[ -z ${PUMP-} || $(cat "/proc/$PUMP/comm" 2>/dev/null) != pausetrace ]] || kill -KILL "$PUMP"
    stop_services
}

start_eventpipe() { start_recorder "$1" --source eventpipe --kernel none --pid "$APP" "${@:2}"; }

# Gives an order, and checks that the capture has the GCs that the runtime counted meanwhile.
record_order() {
    local capture=$1 before
    order young 0
    before=$(answer gcs)
    start_eventpipe record -o "$capture" "${@:3}"
    order "$2"
    end_recorder
    report "$capture"
    holds report.json "[.pauses[].gcs[].number] | unique == [range($before + 1; $(answer gcs) + 1)]"
}

# Until the runtime's thread for background GCs runs, they block instead.
start_background_thread() { for _ in 1 2 3; do order background; done; }

# The runtime has one such thread for its socket, and one for each session.
eventpipe_threads() { cat "/proc/$1"/task/*/comm | grep -c '^.NET EventPipe'; }
has_no_eventpipe_session() { (($(eventpipe_threads "$1") == 1)); }

# Runs the workload as pid 1, with none of LTTng and none of our files, after some options of unshare.
start_unprepared() {
    # shellcheck disable=SC2016
    start_service unshare --pid --fork --kill-child --mount --mount-proc "$@" sh -c '
        mount -t tmpfs tmpfs /var/tmp && mount -t tmpfs tmpfs /run && mount -t tmpfs -o ro tmpfs /dev/shm &&
        mount -t tmpfs tmpfs "$1" && TMPDIR=/var/tmp exec "$0" obey' "$(workload)" "${PROFILER%/*}"
    HOST_PID=$(child_named "$SERVICE" workload)
}

@test "a running process is recorded with nothing loaded into it, and no ranges unless they are asked for" {
    start_service "$(workload)" obey
    start_background_thread
    record_order plain 'full 3'
    holds report.json '.warnings == [] and .stalls == [] and all(.pauses[].gcs[]; .why == "requested" and .moved_ranges == null)'
    holds report.json '.pauses[-1].cause == "survivors" and .processes[0].gc_mode == "workstation"'
    holds report.json --arg runtimes "$(dotnet --list-runtimes)" '"App \(.processes[0].runtime) " | inside($runtimes)'
    holds plain/capture.json '.source == "eventpipe" and .ranges == "off" and .finished and (.types | not)'
    run ! grep -E 'pausetrace-profiler|lttng-ust\.so\.1' "/proc/$APP/maps"
    eventually has_no_eventpipe_session "$APP"

    record_order ranges 'full 2' --ranges events
    holds report.json 'all(.pauses[].gcs[]; .moved_ranges >= 1000)'

    # The third pause of a background GC would show that the runtime still works for ranges.
    record_order after background
    holds report.json '[.pauses[].reason] == ["gc", "gc_prep"]'
    end_service
}

@test "each runtime is recorded in both GC modes, and TraceEvent finds the same GCs in our file" {
    needs_full
    needs_tool traceevent-gcs
    needs_two_cpus
    for major in 6 8 9 10; do
        for server in 0 1; do
            needs_dotnet $major
            start_service env DOTNET_gcServer=$server DOTNET_GCDynamicAdaptationMode=0 "$(workload $major)" obey
            record_order "$major-$server" 'full 4'
            end_service
            traceevent-gcs "$major-$server/eventpipe/events.nettrace" >truth.json
            holds report.json --slurpfile truth truth.json "$PAIRS"'
                pairs | length == 4 and all(.truth.pause_ns as $ns | .pause.duration_ns + .pause.resume_ns | near($ns; 2e4))'
            holds report.json ".processes[0] | (.runtime | startswith(\"$major.0.\")) and (.gc_mode == \"server\") == ($server == 1)"
            (($(babeltrace2 "$major-$server" | grep -c ':GCJoin') > 0 == server))
        done
    done
}

@test "a command keeps its exit status, and its first .NET process is recorded" {
    # shellcheck disable=SC2016
    run -7 pausetrace record --source eventpipe --kernel none -o capture -- \
        sh -c '"$0" collect gcs=30 ranges=10 sleep_ms=20; exit 7' "$(workload)"
    report capture
    reports_gcs 28 30

    run -0 pausetrace record --source eventpipe --kernel none -o empty -- true
    [[ $output == *'no pause came over EventPipe'* ]]
}

@test "a container that nobody prepared is recorded, and its neighbour is named across the namespaces" {
    needs_namespaces
    needs_perf
    local cpu clock=()
    read -r cpu _ < <(allowed_cpus)
    ! unshare --time --fork true 2>/dev/null || clock=(--time --monotonic 4000)
    start_unprepared "${clock[@]}"
    taskset -a -p -c "$cpu" "$HOST_PID" >/dev/null
    start_recorder record --pid "$HOST_PID" -o capture
    background apart taskset -c "$cpu" neighbour backup
    neighbour=$!
    order full 8
    kill "$neighbour"
    end_recorder

    [[ $(grep -c EventPipe recorder.log) == 1 ]]
    grep "no types.*profiler library, cannot reach LTTng's socket and cannot write to /dev/shm.*doctor --pid $HOST_PID" recorder.log
    report capture
    reports_gcs $(($(answer gcs) - 7)) "$(answer gcs)"
    holds report.json "all(.pauses[]; .pid == 1 and .host_pid == $HOST_PID) and
        any(.pauses[]; .verdict == \"runqueue\" and .evidence == \"perf\" and any(.culprits[]; .pid == $neighbour))"
    end_service
}

@test "doctor --pid and --source profiler tell all that a container lacks at once" {
    needs_namespaces
    start_unprepared
    run -0 pausetrace doctor --pid "$HOST_PID"
    [[ $output == *'no    profiler '*'no    LTTng '*'no    /dev/shm '*'Source: eventpipe'* ]]
    run -1 pausetrace record --source profiler --pid "$HOST_PID" -o capture
    [[ $output == *'cannot read the profiler library'*"LTTng's socket"*'/dev/shm'* && ! -e capture ]]
    run -1 pausetrace record --allocations --pid "$HOST_PID" -o capture
    [[ $output == *'Without --allocations, it can be recorded through EventPipe'* ]]
    run -2 pausetrace record --source eventpipe --allocations --pid "$HOST_PID"
    [[ $output == *'--allocations needs the profiler'* ]]
    end_service

    run -1 pausetrace doctor --pid $$
    [[ $output == *'FAIL  diagnostics'*'Source: none'* ]]
}

@test "a library that turns out not to load is a reason to fall back too" {
    needs_namespaces
    library=$(ldd "$PROFILER" | awk '$1 == "liblttng-ust.so.1" { print $3 }')
    # shellcheck disable=SC2016
    start_service unshare --mount sh -c 'mount --bind /dev/null "$1" && exec "$0" obey' "$(workload)" "$library"
    start_recorder record --pid "$APP" -o capture
    order full 2
    end_recorder
    grep "using EventPipe.*$library" recorder.log
    [[ ! -e capture/lttng ]]
    has_no_session
    report capture
    reports_gcs $(($(answer gcs) - 1)) "$(answer gcs)"
    end_service
}

list_own_processes() {
    mkfifo never
    exec 4<>never
    "$(workload)" obey <&4 >plain &
    DOTNET_EnableDiagnostics=0 "$(workload)" obey <&4 >closed &
    # shellcheck disable=SC2016
    unshare --mount sh -c 'mount -t tmpfs tmpfs /run && exec "$0" obey "$1"' "$(workload)" $'x=\e[31m' <&4 >apart &
    sleep 100 &
    for name in plain closed apart; do eventually test -s $name; done
    pausetrace ps --format json >ps.json
    pausetrace ps >ps.txt 2>ps.log
}

@test "ps lists each .NET process with the source that it would get" {
    needs_namespaces
    export -f list_own_processes eventually workload
    TMPDIR=$PWD unshare --pid --fork --kill-child --mount-proc bash -ec list_own_processes 3>&-
    holds ps.json --slurpfile pids <(cat plain closed apart) '
        map([.pid, .source]) == ([$pids | map(.pid), ["profiler", "none", "eventpipe"]] | transpose)
        and all(.runtime == "coreclr" and (.version | startswith("10.0.")) and .user == "root")'
    [[ $(wc -l <ps.txt) == 4 && $(<ps.txt) != *$'\e'* ]]
    grep -E "^$(jq .pid apart) +root +\.NET 10\.0\.[0-9]+ .* eventpipe +/" ps.txt
    [[ $(unshare --pid --fork --mount-proc pausetrace ps --format json) == '[]' ]]
}

@test "watch gives each pause once, and the last of an idle process without waiting for another" {
    start_service "$(workload)" obey
    start_background_thread
    start_eventpipe watch --format json
    for lines in 5 10; do
        order young 5
        eventually has_lines recorder.out $lines
    done
    order background
    eventually has_lines recorder.out 12
    end_recorder
    holds recorder.out --slurp "[.[].gcs[].number] == [range($(answer gcs) - 10; $(answer gcs) + 1), $(answer gcs)]"
    end_service
}

@test "what stays on says what perf costs, unless perf was asked for" {
    needs_perf
    run -0 pausetrace watch --source eventpipe -- true
    [[ $output == *'of its throughput; --kernel none avoids that'* ]]
    run -0 pausetrace watch --source eventpipe --kernel perf -- true
    [[ $output != *throughput* ]]
}

@test "the flight recorder saves a long pause, with and without metrics" {
    start_service "$(workload)" obey objects=3000000
    for metrics in '' ${PAUSETRACE_FULL:+metrics.prom}; do
        start_eventpipe record --slower-than 5ms -o "flight$metrics" ${metrics:+--prometheus "$metrics"}
        order full
        eventually grep -q '^pausetrace: saved' recorder.log
        order full
        end_recorder
        report "flight$metrics"
        holds report.json "[.pauses[].gcs[].number] == [$(answer gcs) - 1, $(answer gcs)] and .warnings == []"
        [[ -z $metrics ]] || grep -E '^pausetrace_pause_seconds_count.* 2$' "$metrics"
    done
    end_service
}

@test "a stopped recorder does not keep the process from ending, and a killed one leaves a whole file" {
    start_service "$(workload)" obey objects=10
    start_eventpipe record -o killed
    PUMP=$(child_named "$RECORDER" pausetrace)
    order young 3
    kill -KILL "$RECORDER"
    eventually has_ended "$PUMP"
    eventually has_no_eventpipe_session "$APP"
    report killed
    reports_gcs $(($(answer gcs) - 2)) "$(answer gcs)"
    holds report.json '.warnings | length == 1 and (.[0] | contains("did not finish"))'

    start_eventpipe record -o stopped
    kill -STOP "$RECORDER"
    order young 2000
    end_service
    kill -CONT "$RECORDER"
    wait "$RECORDER"
    report stopped
    reports_gcs $(($(answer gcs) - 1999)) "$(answer gcs)"
}

@test "while its reader is stopped the process goes on, and what it drops is counted" {
    start_service "$(workload)" obey objects=10
    start_eventpipe record --buffer-size 1M -o capture
    PUMP=$(child_named "$RECORDER" pausetrace)
    kill -STOP "$PUMP"
    order young 3000
    kill -CONT "$PUMP"
    end_recorder
    grep 'the runtime dropped' recorder.log
    report capture
    holds report.json '.inputs[0].lost > 0 and (.pauses | length) < 3000 and any(.warnings[]; contains("lost"))'
    end_service
}

@test "a reader that stays stopped is killed, so that the process can end" {
    needs_full
    start_service "$(workload)" obey objects=10
    start_eventpipe record -o capture
    PUMP=$(child_named "$RECORDER" pausetrace)
    kill -STOP "$PUMP"
    order young 3000
    end_service
    eventually has_ended "$RECORDER"
    grep 'ended early.*does not answer' recorder.log
}

@test "a process that is stopped is neither waited for without end, nor left with a session" {
    needs_full
    start_service "$(workload)" obey
    start_eventpipe record -o capture
    kill -STOP "$APP"
    end_recorder
    run -1 pausetrace record --source eventpipe --kernel none --pid "$APP" -o second
    [[ $output == *'does not answer'* ]]
    kill -CONT "$APP"
    order young 3
    eventually has_no_eventpipe_session "$APP"
    end_service
}

@test "a command's Server GC gets joins once it has started, and loses them if pins make them costly" {
    needs_full
    needs_two_cpus
    DOTNET_gcServer=1 DOTNET_GCDynamicAdaptationMode=0 DOTNET_gcConcurrent=0 DOTNET_GCgen0size=2000000 \
        pausetrace record --source eventpipe --kernel none --buffer-size 1G -o capture -- \
        "$(workload)" inside burdens=pinning size=200 gcs=40 >gcs.json
    babeltrace2 capture >events
    grep -q ':GCJoin' events
    [[ $(grep ':Process' events | tail -n 1) == *'joins = 0'* ]]
    run ! grep -E ':PinObjectAtGCTime|:GCAllocationTick' events

    # Only a pause that spans a change of sessions may be in doubt, and none may be there twice.
    report capture
    holds report.json --slurpfile gcs gcs.json '[.pauses[].gcs[].number] as $seen
        | ($seen | length) == ($seen | unique | length) and (($gcs | map(.gc)) - $seen | length) <= 2'
}

@test "watch gives each stall once, no longer than the program itself waited" {
    needs_full
    pausetrace watch --source eventpipe --stalls --format json --kernel none -- "$(workload)" large >out
    holds out --slurp 'map(.stall // empty) as $stalls | (map(.waits_ns // empty) | add | max) as $waited
        | ($stalls | map(.duration_ns) | max) as $longest
        | $longest > 10e6 and $longest <= $waited and ($stalls | map([.start_ns, .tid]) | length == (unique | length))'
}
