#!/usr/bin/env bats
# Choosing, comparing and exporting the fixtures' pauses, against the times that stock babeltrace2 prints.

bats_require_minimum_version 1.5.0
load ../support/common

# Writes NAME.json: each pause of a fixture, from its four events.
setup_file() {
    local name
    for name in demo format-1; do
        stock_babeltrace2 --clock-cycles --no-delta "$FIXTURES/$name/lttng/ust" |
            sed -nE 's/^\[0*([0-9]+)\].* pausetrace:(suspend|resume)_(begin|end):.* tid = ([0-9]+).*/[\1, \4]/p' |
            jq --slurp '[range(0; length; 4) as $i | .[$i:$i + 4] | map(.[0]) as [$start, $stopped, $resuming, $resumed]
                | {pid: .[0][1], start_ns: $start, duration_ns: ($resuming - $start), suspend_ns: ($stopped - $start),
                   resume_ns: ($resumed - $resuming)}]' >"$BATS_FILE_TMPDIR/$name.json"
        holds "$BATS_FILE_TMPDIR/$name.json" 'length == 9'
    done
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp "$BATS_FILE_TMPDIR"/*.json .
    DEMO=$FIXTURES/demo OTHER=$FIXTURES/format-1
}

TIMES='map({pid, start_ns, duration_ns, suspend_ns, resume_ns})'

@test "a pause's times are those of its events, in JSON and in CSV" {
    pausetrace report --format json "$DEMO" >report.json
    holds report.json --slurpfile truth demo.json ".pauses | $TIMES == \$truth[0]"
    pausetrace report --format csv "$DEMO" >report.csv
    holds report.csv --raw-input --slurp --slurpfile truth demo.json '
        rtrimstr("\n") / "\n" | map(split(",")[:10]) | .[0] as $names
        | .[1:] | map([$names, .] | transpose | map({key: .[0], value: (.[1] | tonumber?)}) | from_entries)
        | '"$TIMES"' == $truth[0]'
}

@test "a pause that two captures hold counts once" {
    cp -r --no-preserve=mode "$DEMO" copy
    pausetrace report --format json "$DEMO" copy >report.json
    holds report.json --slurpfile truth demo.json "(.processes | length) == 1 and (.pauses | $TIMES) == \$truth[0]"
}

@test "--pid and --gc choose what report lists, what --fail-over gates on and what timeline prints" {
    local pid first_ns
    pid=$(jq '.[0].pid' format-1.json) first_ns=$(jq '.[0].duration_ns' format-1.json)
    pausetrace report --format json --pid "$pid" "$DEMO" "$OTHER" >report.json
    holds report.json --slurpfile truth format-1.json ".pauses | $TIMES == \$truth[0]"

    local gc over
    gc=$(head -n 1 "$OTHER.gcs.json" | jq .gc)
    over=$(jq --argjson ns "$first_ns" 'map(select(.duration_ns > $ns)) | length' format-1.json)
    run -3 pausetrace report --pid "$pid" --fail-over "${first_ns}ns" "$DEMO" "$OTHER"
    [[ $output == *"pausetrace: $over pauses took longer"* ]]
    run -0 pausetrace report --gc "$gc" --fail-over "${first_ns}ns" "$OTHER"

    pausetrace timeline --pid "$pid" "$DEMO" "$OTHER" >timeline.txt
    (($(grep -c ' pausetrace:pause ' timeline.txt) == 9))
    run -1 pausetrace timeline --pid 1 "$OTHER"
}

@test "--baseline sets the other capture's figures first, and a change has its sign" {
    pausetrace report --format json --baseline "$DEMO" "$OTHER" >report.json
    holds report.json --slurpfile before demo.json --slurpfile after format-1.json '
        [.baseline.summary.total_ns, .summary.total_ns] == ($before + $after | map(map(.duration_ns) | add))'

    # By the events, these are 597 ms and 642 ms.
    pausetrace report --baseline "$DEMO" "$OTHER" | grep -E '^ +paused +597 ms +642 ms +\+44\.9 ms +\+8%$'
    pausetrace report --baseline "$OTHER" "$DEMO" | grep -E '^ +paused +642 ms +597 ms +-44\.9 ms +-7%$'
}

@test "a thread that was preempted inside the kernel waited for its CPU as any other" {
    # In each switch to the neighbour, a prev_state of 0 becomes 256, which perf shows as R+.
    cp -r --no-preserve=mode "$DEMO" marked
    LC_ALL=C sed -i 's/\x00\x00\x00\x00\x00\x00\x00\x00backup\x00/\x00\x01\x00\x00\x00\x00\x00\x00backup\x00/g' marked/perf/perf.data
    (($(babeltrace2 marked/perf/perf.data | grep -c 'prev_comm = "workload".* prev_state = 256,') > 20))
    pausetrace report --format json "$DEMO" >plain.json
    pausetrace report --format json marked >marked.json
    holds marked.json --slurpfile plain plain.json '.pauses == $plain[0].pauses and any(.pauses[]; .verdict == "runqueue")'
}

@test "a perf.data on a clock that is only nearly the right one is refused" {
    needs_perf
    perf record --quiet --no-buildid --no-bpf-event --synth=no -a -k monotonic_raw -e sched:sched_switch -o raw.data true
    run -1 pausetrace report "$DEMO/lttng" raw.data
    [[ $output == *'raw.data is not on CLOCK_MONOTONIC'* ]]
}
