#!/usr/bin/env bats
# The BPF tracer: its gate, its trace, and what it leaves behind.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service
load ../accuracy/tests

setup_file() {
    # shellcheck disable=SC2317 # needs_bpf calls it
    BPF_MISSING=$(skip() { echo "$*" && exit; } && needs_bpf)
    export BPF_MISSING
}

setup() {
    [[ -z $BPF_MISSING ]] || skip "$BPF_MISSING"
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
}

teardown() { stop_services; }

# The ids of the BPF programs that a process has loaded.
programs_of() { cat "/proc/$1"/fdinfo/* 2>/dev/null | awk '$1 == "prog_id:" { print $2 }' | sort -u; }
is_unloaded() { ! PATH=$PATH:/usr/sbin bpftool prog show id "$1" >/dev/null 2>&1; }

# The windows of CPU 0, as stock babeltrace2 reads them, in windows.json.
read_windows() {
    babeltrace2 --clock-cycles --no-delta "$1/bpf" >events.txt
    awk -F '[][]' '/cpu_id = 0 / && /window_open/ && !start { start = $2 + 0 }
        /cpu_id = 0 / && /window_shut/ { printf "{\"start\":%.0f,\"end\":%.0f}\n", start, $2; start = 0 }
        END { if (start) printf "{\"start\":%.0f}\n", start }' events.txt | jq -s . >windows.json
}

@test "the gate is open for each pause of the traced process, and for no other process's" {
    start_service "$(workload)" obey objects=1000
    start_recorder record --pid "$APP" --kernel bpf -o capture
    pausetrace record --kernel none -o other -- "$(workload)" collect gcs=5 >/dev/null
    for _ in 1 2 3; do order full 1; done
    end_recorder
    report capture
    read_windows capture
    holds report.json --slurpfile windows windows.json '$windows[0] as $all | .pauses as $pauses
        | def within($window): .start_ns >= $window.start and .start_ns + .duration_ns <= $window.end;
          ($pauses | length >= 3 and all(. as $pause | .evidence == "bpf" and any($all[]; . as $w | $pause | within($w))))
          and all($all[]; . as $window | any($pauses[]; within($window)))'
    babeltrace2 capture >/dev/null
}

@test "a process that dies in mid-pause shuts the gate" {
    start_service pausetrace record --kernel bpf -o capture -- sh -c '"$0" obey; true' "$(workload)"
    echo crash >&"$ORDERS"
    eventually has_ended "$SERVICE"
    report capture
    read_windows capture
    holds report.json '.pauses[-1].unfinished'
    holds windows.json 'length > 0 and all(.end)'
}

@test "watch takes BPF unasked, and a killed one leaves no program loaded" {
    start_service "$(workload)" obey objects=1000
    start_recorder watch --pid "$APP" --format json
    order full 1
    eventually grep -q '"evidence":"bpf"' recorder.out
    loaded=$(programs_of "$RECORDER")
    [[ -n $loaded ]]
    kill -KILL "$RECORDER"
    for id in $loaded; do eventually is_unloaded "$id"; done
    order full 1
    end_service
}

@test "the flight recorder takes BPF unasked, and a plain recording does not" {
    pausetrace record --slower-than 1us -o flight -- "$(workload)" collect gcs=3 >/dev/null
    report flight
    holds report.json '.pauses | length >= 3 and all(.evidence == "bpf")'
    pausetrace record -o plain -- true
    holds plain/capture.json '.kernel != "bpf"'
}

@test "where BPF cannot run, what stays on says what perf costs" {
    needs_perf
    [[ ! -d /sys/module/lttng_tracer ]] || skip "needs a machine without lttng-modules"
    without_btf() { unshare --mount sh -c 'mount -t tmpfs tmpfs /sys/kernel/btf && exec "$@"' sh "$@"; }
    run -0 without_btf pausetrace watch -- true
    [[ $output == *'of its throughput; --kernel none avoids that'* ]]
    run -0 without_btf pausetrace doctor
    [[ $output == *'no    BPF'*'/sys/kernel/btf/vmlinux'* && $output == *'will use perf too'* ]]
}

# The rings of a recorder that is stopped fill up. A neighbour keeps the collector's CPU all the while.
@test "a ring that overflows gives a warning, and no culprit for what it lost" {
    read -r cpu _ < <(allowed_cpus)
    start_service taskset -c "$cpu" "$(workload)" obey objects=1000
    start_recorder record --pid "$APP" --kernel bpf --buffer-size 4M --ranges off -o capture
    kill -STOP "$RECORDER"
    order young 6000
    background taskset -c "$cpu" neighbour backup
    hidden=$(($(answer gcs) + 1))
    order full 3
    kill -CONT "$RECORDER"
    end_recorder
    report capture
    holds report.json --argjson first "$hidden" '(.warnings | any(test("bpf lost [0-9]+ events")))
        and ([.pauses[] | select(.gcs[0].number | IN($first, $first + 1, $first + 2))]
             | length == 3 and all(.evidence != "bpf" and .culprits == []))'
}

@test "BPF and perf agree on a neighbour" { briefly bpf-neighbour; }
@test "four neighbours in a container are one culprit" { briefly build-bpf; }

@test "BPF shows stragglers, quotas and kernel stacks, and perf's culprits have containers too" {
    needs_full
    briefly bpf-straggler bpf-quota bpf-stopped build-perf bpf-disk-faults
}
