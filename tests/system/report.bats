#!/usr/bin/env bats
# `report`, `timeline` and the plugin's graph, on a recording of the real runtime.

bats_require_minimum_version 1.5.0
load ../support/common

# Two captures of one workload serve every test: ranges one by one from callbacks, and packed from events.
setup_file() {
    [[ -x $(workload) ]] || return 0
    cd "$BATS_FILE_TMPDIR" || return
    start_sessiond
    pausetrace record -o plain --ranges callbacks --per-range -- "$(workload)" collect gcs=6 ranges=3000 >plain.out
    pausetrace record -o packed --ranges events -- "$(workload)" collect gcs=6 ranges=3000 >packed.out
}

setup() {
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
    PLAIN=$BATS_FILE_TMPDIR/plain PACKED=$BATS_FILE_TMPDIR/packed
}

teardown() {
    stop_background
    lttng destroy --all >/dev/null 2>&1 || true
}

# Writes the filter's output to the folder `out`. docs/plugin.md says why 2.1 must be asked for CTF 1.8.
write_ctf() {
    local sink=(-o ctf -w out)
    [[ $(pkg-config --modversion babeltrace2) == 2.0.* ]] || sink=(-c sink.ctf.fs -p 'path=out,ctf-version="1"')
    babeltrace2 "$1" -c filter.pausetrace.correlate "${sink[@]}"
}

# The number and the total length of the moved ranges in babeltrace2's text.
sum_ranges() {
    awk '/pausetrace:moved_range:/ { n++; sub(/.*length = /, ""); bytes += $0 } END { printf "[%d,%d]", n, bytes }'
}

REPORTED_RANGES='[.pauses[].gcs[]] | [(map(.moved_ranges) | add), (map(.moved_bytes) | add)]'
ADDS_UP='.pauses != [] and all(.pauses[]; (.parts_ns | add) == .duration_ns and (.parts_ns | length) == 7)'

# Runs the workload under a session made with stock lttng: by_hand FOLDER EVENTS [CHANNEL OPTION...]
by_hand() {
    local folder=$1 events=$2 variables
    shift 2
    lttng create "$folder" --output "$PWD/$folder"
    lttng enable-channel -u "$@" channel
    lttng enable-event -u -c channel "$events"
    lttng start
    mapfile -t variables < <(pausetrace env)
    env "${variables[@]}" "$(workload)" collect gcs=4 "ranges=${RANGES:-2000}" >"$folder.out"
    lttng destroy
}

@test "every GC that the program counts is reported once, and each pause adds up" {
    for capture in "$PLAIN" "$PACKED"; do
        pausetrace report --format json "$capture" >report.json
        holds report.json --argjson own "$(tail -1 "$capture.out")" \
            '[.pauses[].gcs[].number] == [range(1; $own.gcs + 1)]'
        holds report.json "$ADDS_UP"
        holds report.json --argjson pid "$(awk '/^ready/ { print $2 }' "$capture.out")" 'all(.pauses[]; .pid == $pid)'
        holds report.json '[.pauses[].gcs[] | select(.reason == "induced" and .generation == 2)] | length == 6'
    done
}

@test "every range in the trace is counted once, and the sizes and flows cover them all" {
    pausetrace report --format json "$PLAIN" >report.json
    holds report.json --argjson traced "$(stock_babeltrace2 "$PLAIN/lttng" | sum_ranges)" "($REPORTED_RANGES) == \$traced"
    holds report.json 'all(.pauses[].gcs[]; (.moved_bytes + .surviving_bytes) as $all | .ranges_complete
        and .moved_ranges >= 3000 and .relocated_bytes + .stayed_bytes == $all and ([.flows[].bytes] | add) == $all
        and ([.range_sizes[].ranges] | add) == .moved_ranges + .surviving_ranges)'
    # The workload's 3,000 survivors are new, 32 bytes each, and promoted once.
    holds report.json 'all(.pauses[].gcs[]; any(.flows[]; .from == 0 and .to == 1 and .bytes >= 96000))'
}

@test "the report says which source gave the ranges, and when that turned background GC off" {
    pausetrace report --format json "$PLAIN" >plain.json
    holds plain.json '.processes[0].ranges == "callbacks" and any(.warnings[]; test("background GC off"))'
    pausetrace report --format json "$PACKED" >packed.json
    holds packed.json '.processes[0].ranges == "events" and all(.warnings[]; test("background GC off") | not)'
}

@test "with --ranges off the totals are null, not zero" {
    pausetrace record -o off --ranges off --kernel none -- "$(workload)" collect gcs=2
    pausetrace report --format json off >report.json
    holds report.json '.evidence == "counters" and ([.pauses[].gcs[]] | length == 2
        and all(.moved_ranges == null and .moved_bytes == null and .ranges_complete == false))'
}

@test "timeline shows a GC's packed ranges one by one, in order, among the scheduler's events" {
    needs_perf
    pausetrace report --format json --gc 3 "$PACKED" >report.json
    pausetrace timeline --gc 3 "$PACKED" >timeline.txt
    [ "$(grep -c 'pausetrace:moved_range .* gc=3 ' timeline.txt)" = "$(jq '.pauses[0].gcs[0].moved_ranges' report.json)" ]
    [ "$(grep -c 'pausetrace:moved_range ' timeline.txt)" = "$(jq '.pauses[0].gcs[0].moved_ranges' report.json)" ]
    [ "$(grep -c ' pausetrace:pause ' timeline.txt)" = 1 ]
    sort -c -s -n -k1,1 timeline.txt

    # All of it, and the part of each GC, has exactly the switches that perf itself finds there.
    perf script -i "$PACKED/perf/perf.data" --ns -F time,event | awk '/sched_switch/ { print $1 }' | tr -d : >perf.txt
    diff <(sort perf.txt) <(pausetrace timeline "$PACKED" | awk '/ sched:sched_switch / { print $1 }' | sort)
    diff <(awk -v from="$(awk 'NR == 1 { print $1 }' timeline.txt)" -v to="$(awk 'END { print $1 }' timeline.txt)" \
        '$1 >= from && $1 <= to' perf.txt | sort) <(awk '/ sched:sched_switch / { print $1 }' timeline.txt | sort)
}

@test "timeline writes the same ranges as CSV from either form" {
    for capture in "$PLAIN" "$PACKED"; do
        pausetrace report --format json "$capture" >report.json
        pausetrace timeline --format csv "$capture" >ranges.csv
        [ "$(head -1 ranges.csv)" = time_ns,process,tid,gc,kind,old_start,new_start,length,clamped ]
        holds report.json --argjson listed "$(awk -F, '$5 == "moved" { n++; b += $8 } END { printf "[%d,%d]", n, b }' ranges.csv)" \
            "($REPORTED_RANGES) == \$listed"
    done
}

@test "babeltrace2's own graph gives the command's report" {
    pausetrace report --format json "$PACKED" >command.json
    babeltrace2 "$PACKED" -c filter.pausetrace.correlate -c sink.pausetrace.report -p 'format=json' >graph.json
    diff <(jq .pauses command.json) <(jq .pauses graph.json)
}

@test "the filter's output, written as CTF, reads in order without our plugin, and gives the same report" {
    needs_perf
    pausetrace report --format json "$PACKED" >before.json
    write_ctf "$PACKED"
    stock_babeltrace2 --clock-cycles out >merged.txt
    holds before.json --argjson traced "$(sum_ranges <merged.txt)" "($REPORTED_RANGES) == \$traced"
    holds before.json --argjson switches "$(grep -c ' sched:sched_switch: ' merged.txt)" '[.inputs[].switches] | add == $switches'
    diff <(jq -r '.pauses[] | "\(.start_ns + .duration_ns) \(.verdict)"' before.json) \
        <(sed -n 's/^\[0*\([0-9]*\)\].* pausetrace:pause: .* verdict = "\([a-z]*\)".*/\1 \2/p' merged.txt)
    tr -d '[]' <merged.txt | sort -c -s -k1,1

    grep -q 'has_signals = 1' out/perf/metadata
    pausetrace report --format json out >after.json
    diff <(jq .pauses before.json) <(jq .pauses after.json)
}

@test "when perf loses events, the merged trace still reads and the time is not guessed" {
    needs_perf
    # A one-page ring and a perf that is stopped lose nearly everything. The counters are left out.
    lttng create lossy --output "$PWD/cap/lttng"
    lttng enable-event -u 'pausetrace:*' -x pausetrace:thread_counters
    lttng start
    mkfifo ack control
    background perf record -q -a -k mono -m 1 -e sched:sched_switch -e sched:sched_waking -o cap/perf.data \
        --control fifo:control,ack
    local perf=$!
    echo ping >control && read -r <ack
    kill -STOP "$perf"
    for _ in {1..100}; do env true; done
    mapfile -t variables < <(pausetrace env)
    env "${variables[@]}" "$(workload)" collect gcs=3 ranges=2000
    kill -CONT "$perf"
    echo ping >control && read -r <ack
    for cpu in $(allowed_cpus); do taskset -c "$cpu" sleep 0.01; done
    kill -TERM "$perf"
    wait "$perf" || true
    lttng destroy

    pausetrace report --format json cap >report.json
    holds report.json "$ADDS_UP"
    holds report.json 'any(.inputs[]; .lost > 0) and any(.warnings[]; test("lost")) and all(.pauses[]; .verdict == "unknown")'
    write_ctf cap
    stock_babeltrace2 out >merged.txt 2>warnings.txt
    [ "$(grep -c ' pausetrace:pause: ' merged.txt)" = "$(jq '.pauses | length' report.json)" ]
    grep -q discarded warnings.txt
}

@test "a trace made by hand beside a recording, with no contexts, gives the same report" {
    needs_perf
    lttng create hand --output "$PWD/hand/lttng"
    lttng enable-event -u 'pausetrace:*'
    lttng start
    perf record -q -a -k mono -e sched:sched_switch -e sched:sched_wakeup -o hand/perf.data -- \
        pausetrace record -o cap --per-range -- "$(workload)" collect gcs=5 ranges=500
    lttng destroy

    # The two sessions stamp each event a moment apart, and a neighbour can come in between.
    local essence='[.pauses[] | {pid, host_pid, reason, gcs: [.gcs[] | {number, moved_ranges, moved_bytes, flows}]}]'
    pausetrace report --format json hand >hand.json
    pausetrace report --format json cap >cap.json
    diff <(jq "$essence" hand.json) <(jq "$essence" cap.json)
    holds hand.json '.evidence == "perf"'
    holds hand.json --slurpfile cap cap.json '[.pauses, $cap[0].pauses] | transpose | map(select(
        ([.[0].parts_ns, .[1].parts_ns] | map([.[]]) | transpose | map(.[0] - .[1] | fabs) | max) < 100000)) | length >= 3'
}

@test "with both providers on, a range counts once" {
    by_hand both 'pausetrace:*,pausetrace_packed:*' --subbuf-size 4M
    stock_babeltrace2 both >both.txt
    grep -q pausetrace_packed:moved_ranges both.txt
    pausetrace report --format json both >report.json
    holds report.json --argjson traced "$(sum_ranges <both.txt)" "($REPORTED_RANGES) == \$traced"
    holds report.json 'all(.pauses[].gcs[]; .ranges_complete)'
    [ "$(babeltrace2 both -c filter.pausetrace.correlate | sum_ranges)" = "$(sum_ranges <both.txt)" ]
}

@test "with no evidence, the time is unknown" {
    by_hand bare pausetrace:suspend_begin,pausetrace:suspend_end,pausetrace:resume_begin
    pausetrace report --format json bare >report.json
    holds report.json '.evidence == "none" and (.pauses | length >= 4
        and all(.parts_ns.unknown == .duration_ns and .verdict == "unknown" and .pid == null and .resume_ns == null))'
}

@test "per-process buffers, rotated chunks and a snapshot all read" {
    by_hand per-process 'pausetrace:*' --buffers-pid --subbuf-size 1M
    pausetrace report --format json per-process >report.json
    holds report.json '[.pauses[].gcs[] | select(.ranges_complete) | .number] == [1, 2, 3, 4]'

    mapfile -t variables < <(pausetrace env)
    lttng create rotated --output "$PWD/rotated"
    lttng enable-event -u 'pausetrace:*'
    lttng start
    lttng create snapshot --snapshot --output "$PWD/snapshot"
    lttng enable-event -u 'pausetrace:*'
    lttng start
    for _ in 1 2; do
        env "${variables[@]}" "$(workload)" collect gcs=2 ranges=100
        lttng rotate rotated
    done
    lttng snapshot record -s snapshot
    lttng destroy --all
    for trace in rotated snapshot; do
        pausetrace report --format json "$trace" >report.json
        holds report.json '[.pauses[] | [.process, .gcs[].number]] == [[0, 1], [0, 2], [1, 1], [1, 2]] and (.inputs | length) == 1'
    done
}

@test "ranges that LTTng discards make a GC incomplete, and lose no pause" {
    pausetrace record -o small --per-range --buffer-size "$(($(nproc --all) * 2))M" --kernel none -- \
        "$(workload)" collect gcs=2 ranges=400000 >small.out
    pausetrace report --format json small >report.json
    holds report.json --argjson own "$(tail -1 small.out)" '[.pauses[].gcs[].number] | unique | length == $own.gcs'
    holds report.json --argjson traced "$(stock_babeltrace2 small/lttng 2>/dev/null | grep -c -E ':(moved|surviving)_range:')" \
        '[.pauses[].gcs[]] | all(.ranges_complete) == ((map(.moved_ranges + .surviving_ranges) | add) == $traced)'
}

@test "a perf.data on another clock is refused beside LTTng, and reads alone" {
    needs_perf
    perf record -q -a -e sched:sched_switch -o other.data -- true
    run -1 --separate-stderr pausetrace report "$PACKED/lttng" other.data
    # shellcheck disable=SC2154 # run --separate-stderr sets it
    [[ $stderr == *"other.data is not on CLOCK_MONOTONIC"*"-k mono"* ]]
    run -0 pausetrace report other.data
    [[ $output == *"no pause"* ]]
}

@test "a scheduler trace of another time is named, and the counters speak instead" {
    needs_perf
    pausetrace report --format json "$PLAIN/lttng" "$PACKED/perf/perf.data" >report.json
    holds report.json '.evidence == "counters" and any(.warnings[]; test("perf.data does not overlap"))'
}

@test "perf's own CTF output gives the same parts" {
    needs_perf
    perf data convert -i "$PACKED/perf/perf.data" --to-ctf converted || skip "needs a perf that converts to CTF"
    pausetrace report --format json "$PACKED/lttng" converted >converted.json
    pausetrace report --format json "$PACKED" >direct.json
    holds converted.json '.evidence == "perf"'
    holds converted.json --slurpfile direct direct.json '[.pauses, $direct[0].pauses] | transpose
        | map(select(.[0].evidence == "perf")) | any(.[0].parts_ns == .[1].parts_ns)'
}

@test "with no input the newest capture is read, and --fail-over gates on the longest pause" {
    pausetrace record --kernel none -- "$(workload)" collect gcs=1
    pausetrace record --kernel none -- "$(workload)" collect gcs=2
    pausetrace report --format json >report.json
    holds report.json '.pauses | length == 2'

    local longest
    longest=$(jq '[.pauses[].duration_ns] | max' report.json)
    run -0 pausetrace report --fail-over "${longest}ns"
    run -3 pausetrace report --fail-over "$((longest - 1))ns"
    [[ $output == *"1 pause took longer"* ]]
    pausetrace report --format json --slower-than "$((longest - 1))ns" >slow.json
    holds slow.json --argjson ns "$longest" '[.pauses[].duration_ns] == [$ns]'
    run -1 pausetrace report --gc 99
    [[ $output == *"no GC 99"* ]]
    run -1 pausetrace report --pid 1
    [[ $output == *"no .NET process 1"* ]]
}

@test "background and foreground GCs have their true pauses, on each runtime and in both modes" {
    local majors=(10)
    [[ -z ${PAUSETRACE_FULL-} ]] || majors=(6 8 9 10)
    for major in "${majors[@]}"; do
        needs_dotnet "$major"
        for server in 0 1; do
            DOTNET_gcServer=$server pausetrace record -o "cap$major$server" --ranges events --kernel none -- \
                "$(workload "$major")" churn background_gcs=3 cache_mb=30 >own.json
            pausetrace report --format json "cap$major$server" >report.json
            holds report.json "$ADDS_UP"
            holds report.json --argjson own "$(tail -1 own.json)" '[range(1; $own.gcs + 1)] - [.pauses[].gcs[].number] == []'
            holds report.json --argjson own "$(tail -1 own.json)" '
                [.pauses[] | select(any(.gcs[]; .number == $own.last_background_gc and .kind == "background"))]
                | map([.reason, .added]) == [["gc", false], ["gc_prep", false], ["gc_prep", true]]
                  and .[2].parts_ns.tracer == .[2].duration_ns'
        done
    done
}
