#!/usr/bin/env bats
# Traced runs against untraced ones (see tests/soak/side-by-side), and the shares of time that tracing may take.
# Must run alone.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service

setup() {
    needs_full
    needs_dotnet
    needs_two_cpus
    cd "$BATS_TEST_TMPDIR" || return
}

# compare_beside COMPANIONS
compare_beside() {
    local major
    for major in 6 8 10; do needs_dotnet $major; done
    COMPANIONS=$1 "$ROOT/tests/soak/side-by-side" 3>&-
}

@test "a traced process stays within its bounds, alone and beside a listener or another profiler" {
    compare_beside 'alone listener profiler'
}

@test "and beside dotnet-counters" {
    needs_command dotnet-counters
    compare_beside dotnet-counters
}

@test "and beside dotnet-trace" {
    needs_command dotnet-trace
    compare_beside dotnet-trace
}

@test "joins end once pinned objects make them costly" {
    pausetrace record --kernel none --ranges off -o capture -- env DOTNET_gcServer=1 DOTNET_GCHeapCount=2 \
        DOTNET_GCDynamicAdaptationMode=0 DOTNET_GCgen0size=4000000 "$(workload)" timed ranges=0 pins=55000 gcs=8
    report capture
    holds report.json '.processes[0].joins == false'
    holds report.json '.pauses | map(select(.gcs != []) | .parts_ns.tracer) | .[0] > 10 * (.[-3:] | min)'
}

@test "at low cost, dense GCs take turns to have ranges, and the tracer stays under 5% of pause time" {
    local source
    for source in auto callbacks; do
        rm -rf capture
        pausetrace record --kernel none --ranges $source --range-cost low -o capture -- \
            env DOTNET_GCgen0size=4000000 "$(workload)" collect gcs=150 ranges=200000
        report capture
        holds report.json '[.pauses[].gcs[]] | group_by(.ranges_complete) as [$without, $with]
            | ($with | length >= 3 and all(.moved_ranges >= 200000)) and ($without | map(.ranges_missing) | unique == ["cost"])'
        jq '.pauses | (map(.parts_ns.tracer) | add) / (map(.duration_ns) | add)' report.json | tee share
        holds share '. < 0.05'
    done
}
