#!/usr/bin/env bats
# The inside of a GC as the profiler tells it, against what TraceEvent makes of dotnet-trace's file of the same run.

# shellcheck disable=SC2016 # The dollars are jq's.
bats_require_minimum_version 1.5.0
load ../support/common
load ../support/nettrace

setup() {
    needs_full
    needs_dotnet
    needs_tool dotnet-trace
    needs_tool traceevent-gcs
    cd "$BATS_TEST_TMPDIR" || return
}

# The fields of one process's tracepoints of one name, as JSON lines.
tracepoints() {
    awk -v name="pausetrace:$1" -v pid="pid=$2" '
        $4 == "pausetrace:process" && index($0 " ", " " pid " ") { process = $5 }
        $4 == name && $5 == process {
            for (i = 7; i <= NF; i++) { split($i, pair, "="); printf "%s\"%s\":%s", (i == 7 ? "{" : ","), pair[1], pair[2] }
            print "}"
        }' timeline.txt
}

agrees_with_traceevent() {
    DOTNET_GCDynamicAdaptationMode=0 DOTNET_GCgen0size=1000000 pausetrace record -o capture --ranges off -- \
        dotnet-trace collect --providers "$RUNTIME:0x1:4" -o run.nettrace -- "$(workload)" churn millions=5 cache_mb=30
    traceevent-gcs run.nettrace >truth.json
    pausetrace report --format json capture >report.json
    pausetrace timeline capture >timeline.txt
    local pid
    pid=$(jq -s '.[0].pid' truth.json)

    # What the runtime itself measured is the same to the byte and the microsecond.
    tracepoints gc_mark "$pid" >marks.json
    tracepoints gc_history "$pid" >histories.json
    holds report.json --slurpfile truth truth.json --slurpfile marks marks.json --slurpfile histories histories.json "$PAIRS"'
        pairs | length >= 3 and all(.gc.number as $gc | .truth as $truth
            | ([$marks[] | select(.gc == $gc)] | group_by([.heap, .root]) | map(last | [.heap, .root, .promoted_bytes]))
                == ($truth.marks | map([.heap, .kind, .promoted_bytes]))
            and ($histories[] | select(.gc == $gc)
                | {MarkRoot: .mark_roots_us, MarkShortWeak: .short_weak_us, MarkScanFinalization: .finalization_us,
                   MarkLongWeak: .long_weak_us, Plan: .plan_us, Relocate: .relocate_us, Compact: .compact_us,
                   Sweep: .sweep_us} | with_entries(select(.value >= 0))) == $truth.phases_us)'

    # The report counts what was marked, and TraceEvent what was then planned, with its padding.
    holds report.json --slurpfile truth truth.json "$PAIRS"'
        pairs | all(.truth as $truth | .gc.promoted_bytes | near($truth.promoted_bytes; 32768 + $truth.promoted_bytes / 100))'

    # TraceEvent's are wall times, so ours may lack whatever part of the pause was not collecting. Its
    # time for the stacks includes getting ready for the GC, which we count as other.
    holds report.json --slurpfile truth truth.json "$PAIRS"'
        def marking: [.stacks, .handles, .cards, .dependent_handles, .weak_handles, .finalization] | add;
        def root($kind): [.marks[] | select(.kind == $kind).ns] | add // 0;
        pairs | all(.truth as $truth | ($truth.phases_us | map_values(. * 1000)) as $wall
            | (.pause.duration_ns - .pause.parts_ns.gc + 250000) as $limit | .pause.phases_ns
            | (.plan | near($wall.Plan; $limit)) and (.relocate | near($wall.Relocate // 0; $limit))
              and (.compact | near($wall.Compact // 0; $limit)) and (.sweep | near($wall.Sweep // 0; $limit))
              and (marking | near($wall | .MarkRoot + .MarkShortWeak + .MarkScanFinalization + .MarkLongWeak; $limit))
              and ($truth.heaps > 1
                   or (.other as $other | .stacks | near($truth | root(0); $limit + $other)) and (.cards | near($truth | root(3); $limit))))'
}

@test "phase times and promoted bytes are TraceEvent's, with workstation GC" {
    DOTNET_gcServer=0 agrees_with_traceevent
    holds truth.json '(.heaps // 1) == 1'
}

@test "phase times and promoted bytes are TraceEvent's, with Server GC" {
    needs_two_cpus
    DOTNET_gcServer=1 DOTNET_GCHeapCount=2 agrees_with_traceevent
    holds truth.json '(.heaps // 2) == 2'
}
