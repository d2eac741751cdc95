#!/usr/bin/env bats
# Reports of the captures in tests/fixtures, against what their program saw and what stock tools count.
# Also runs under the sanitizers.

load ../support/common

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# Writes NAME.json: the report's pauses, each with the program's own line for its GC as `witness`.
witnessed() {
    local name=$1 fixture=$2
    pausetrace report --format json "${@:3}" "$FIXTURES/$fixture" >report.json
    jq -L "$ROOT/tests/accuracy" --slurpfile gcs "$FIXTURES/$fixture.gcs.json" \
        'include "judge"; [$gcs[] as $witness | pauses_of($witness)[] + {$witness}]' report.json >"$name.json"
    holds "$name.json" 'length == 9'
}

blames_backup_when_it_ran() {
    holds "$1" 'all(.verdict == if .witness.woke_neighbour then "runqueue" else "gc" end)'
    holds "$1" 'all((.culprits[0].comm == "backup") == .witness.woke_neighbour)'
}

@test "the LTTng kernel trace is preferred, and blames the neighbour exactly when it ran" {
    witnessed pauses format-1
    holds report.json '.evidence == "lttng" and .warnings == []'
    holds pauses.json 'all(.evidence == "lttng")'
    blames_backup_when_it_ran pauses.json
}

@test "so does the demo's perf.data" {
    witnessed pauses demo
    holds pauses.json 'all(.evidence == "perf")'
    blames_backup_when_it_ran pauses.json
}

@test "so does a capture of format 2, which came through EventPipe" {
    holds "$FIXTURES/format-2/capture.json" '.format == 2'
    witnessed pauses format-2
    holds pauses.json 'all(.evidence == "perf" and .gcs[0].why == "requested") and any(.cause == "survivors")'
    blames_backup_when_it_ran pauses.json
}

@test "LTTng and perf give the same parts within 2%" {
    witnessed lttng format-1 --evidence lttng
    witnessed perf format-1 --evidence perf
    holds lttng.json -L "$ROOT/tests/accuracy" --slurpfile perf perf.json 'include "judge";
        [., $perf[0]] | transpose | all(.[1] as $other | $other.evidence == "perf" and (.[0] | same_parts($other)))'
}

@test "the counters alone give the same verdicts, and name no one" {
    witnessed pauses format-1 --evidence counters
    holds pauses.json 'all(.evidence == "counters" and .culprits == [])'
    holds pauses.json 'all(.verdict == if .witness.woke_neighbour then "runqueue" else "gc" end)'
}

@test "the inputs' counts are those of stock babeltrace2" {
    stock_babeltrace2 "$FIXTURES/format-1/lttng/kernel" >kernel.txt
    witnessed pauses format-1
    holds report.json --argjson events "$(wc -l <kernel.txt)" --argjson switches "$(grep -c ' sched_switch:' kernel.txt)" \
        '.inputs | map(select(.kind == "lttng-kernel") | [.events, .switches, .lost]) == [[$events, $switches, 0]]'
}

@test "packed ranges unpack to the totals that the profiler counted" {
    stock_babeltrace2 "$FIXTURES/format-1/lttng/ust" |
        sed -nE 's/.*:gc_end:.* moved_ranges = ([0-9]+), moved_bytes = ([0-9]+).*/[\1, \2]/p' >totals.json
    witnessed pauses format-1
    holds pauses.json --slurpfile totals totals.json \
        'map(.gcs[0] | select(.ranges_complete) | [.moved_ranges, .moved_bytes]) == $totals'

    pausetrace timeline "$FIXTURES/format-1" >timeline.txt
    holds totals.json --slurp --argjson shown "$(grep -c 'pausetrace:moved_range ' timeline.txt)" \
        '$shown > 1000 and (map(.[0]) | add) == $shown'
}
