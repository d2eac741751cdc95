#!/usr/bin/env bats
# The profiler in the real runtime, traced with stock lttng and read with stock babeltrace2.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/profiling
load ../support/service
load ../accuracy/cgroup

setup() {
    needs_dotnet
    SCRATCH=$BATS_TEST_TMPDIR
    cd "$SCRATCH" || return
}

teardown() {
    discard_tracing
    stop_services
    cgroup_destroy
}

# expect_addresses MAJOR OPTIONS [NAME=VALUE...]
expect_addresses() {
    echo "trying $*"
    start_tracing 'pausetrace:*'
    traced "${@:2}" "$(workload "$1")" addresses objects=300
    expect_events '[$truth.objects[] | select(.after and .after != .before) | .kind] | unique' '["large","small"]'
    expect_events '{wrong: mispredicted($truth), missed: missed_gcs, well_nested: well_nested, disjoint: spans_are_disjoint}
        + (gcs | {totals: all(totals_match_ranges), stray: map(stray_ranges[]), last: (.[-1].gc == $truth.to_gc)})' \
        '{"wrong":[],"missed":0,"well_nested":true,"disjoint":true,"totals":true,"stray":[],"last":true}'
}

@test "callbacks give ranges that predict real addresses, between the generation tables" {
    expect_addresses 10 ranges=callbacks
    expect_events 'only("process")[-1] | [.range_source, .server_gc, .background_gc, .background_gc_forced_off]' '[1,0,0,1]'
    expect_events 'gcs[-5:] | map([.generation, .reason, .compacting])' '[[0,10,1],[1,10,1],[2,1,0],[2,10,1],[0,10,1]]'
}

@test "so do events under Server GC, whose threads each report their joins and counters" {
    needs_two_cpus
    expect_addresses 10 ranges=events DOTNET_gcServer=1 DOTNET_GCHeapCount=2 DOTNET_GCDynamicAdaptationMode=0
    expect_events 'only("process")[-1] | [.range_source, .server_gc, .background_gc, .joins]' '[2,1,1,1]'
    expect_events 'only("gc_end") | map(.heaps) | unique' '[2]'
    expect_events 'only("join") | map(select(.role < 2) | [.heap, .tid]) | unique | map(.[0])' '[0,1]'
    expect_events '(only("join") | map(.tid) | unique) == (only("thread_counters") | map(.subject) | unique)'
}

@test "and both do on each runtime, in each GC mode" {
    needs_full
    local major options server
    for major in 6 8 9 10; do
        needs_dotnet $major
        for options in ranges=callbacks ranges=auto; do
            for server in 0 1; do expect_addresses $major $options DOTNET_gcServer=$server; done
        done
        expect_events "only(\"process\")[-1].runtime | startswith(\"$major.0.\")"
    done
}

@test "auto takes callbacks only where background GC is off already" {
    start_tracing
    traced ranges=auto "$(workload)" addresses objects=3 plan=background,background
    expect_events '[background_gcs > 0, (only("process")[-1] | .range_source, .background_gc_forced_off)]' '[true,2,0]'
    start_tracing
    traced ranges=auto DOTNET_gcConcurrent=0 "$(workload)" addresses objects=3 plan=background
    expect_events '[background_gcs, missed_gcs, (only("process")[-1] | .range_source, .background_gc_forced_off)]' '[0,0,1,0]'
}

@test "callbacks are not blamed when runtimeconfig.json turned background GC off" {
    cp -r "$(dirname "$(workload)")" app
    jq '.runtimeOptions.configProperties["System.GC.Concurrent"] = false' "$(workload).runtimeconfig.json" \
        >app/workload.runtimeconfig.json
    start_tracing
    traced ranges=callbacks app/workload collect gcs=1 ranges=1
    expect_events 'only("process")[-1] | [.background_gc, .background_gc_forced_off]' '[0,0]'
}

@test "with ranges and joins off, pauses are traced, and the suspender samples the other GC threads" {
    needs_two_cpus
    start_tracing 'pausetrace*'
    traced ranges=off,joins=off DOTNET_gcServer=1 DOTNET_GCHeapCount=2 DOTNET_GCDynamicAdaptationMode=0 \
        "$(workload)" collect gcs=3 ranges=100
    expect_events 'map(select(.event | test("range|join")))' '[]'
    expect_events 'well_nested and missed_gcs == $truth.gcs'
    expect_events 'only("thread_counters") | map(select(.subject != .tid and .cpu_ns > 0 and .run_delay_ns >= 0)) | length' 6
}

@test "with no daemon, or none of its events enabled, the application runs as ever" {
    needs_root
    local options
    start_tracing 'other:*'
    for options in ranges=callbacks ranges=auto; do
        profiled $options "$(workload)" collect gcs=2 ranges=100 | grep -x '{"gcs":2}'
        profiled $options unshare --mount sh -c 'mount -t tmpfs tmpfs /run/lttng && exec "$@"' - \
            "$(workload)" collect gcs=2 ranges=100 | grep -x '{"gcs":2}'
    done
    stop_tracing
    expect_events length 0
}

@test "it runs beside another profiler, and after one that declines" {
    start_tracing
    traced ranges=events "${RIVAL[@]}" "$(workload)" collect gcs=2 ranges=100 2>rival.log
    grep -E 'rival saw [1-9][0-9]* methods' rival.log
    expect_events 'only("gc_end") | map(.moved_ranges >= 100)' '[true,true]'

    env "${RIVAL[@]}" RIVAL_DECLINES=1 pausetrace record --kernel none -o started -- "$(workload)" collect gcs=2 ranges=100
    report started
    reports_gcs 1 2
    start_service env "${RIVAL[@]}" RIVAL_DECLINES=1 "$(workload)" obey objects=1
    start_recorder record --kernel none --pid "$APP" -o attached
    order young 1
    end_recorder
    report attached
    reports_gcs "$(answer gcs)" "$(answer gcs)"
    end_service
}

@test "events take a background GC's third pause and say so, and number the GCs around it as the runtime does" {
    start_tracing
    traced ranges=events DOTNET_GCgen0size=400000 "$(workload)" churn background_gcs=5 cache_mb=10 threads=2
    expect_events '[gcs_match($truth), well_nested, added_pauses == background_gcs, missed_gcs]' '[true,true,true,0]'
    expect_events 'gcs | map(select(.kind == 1)) | all(.moved_ranges == 0 and .surviving_bytes > 10e6)'
    expect_events 'only("thread_suspended") | any(.name | test("^Allocator №[01] of the churn$"))'
}

@test "auto gets through background GCs under flat-out allocation" {
    "$ROOT/tests/soak/background" 5 10
}

@test "a provisional-mode GC has a number and ranges of its own" {
    needs_full
    local options
    for options in ranges=callbacks ranges=events; do
        start_tracing
        traced $options DOTNET_GCProvModeStress=1 DOTNET_gcConcurrent=0 DOTNET_GCgen0size=400000 \
            "$(workload)" churn millions=30 cache_mb=10
        expect_events '[gcs_match($truth), well_nested, missed_gcs]' '[true,true,0]'
        expect_events 'gcs | map(select(.reason == 12)) | length > 0 and all(.moved_bytes > 5e6 and .before != [] and .after != [])'
    done
}

@test "a quota that is set while the process runs is noticed, with the kernel's own totals" {
    needs_root
    cgroup_create
    [[ -n $CGROUP ]] || skip "needs a cgroup with the cpu controller"
    start_tracing pausetrace:cgroup_counters
    profiling ranges=off
    start_service env "${PROFILING[@]}" "$(workload)" obey
    order young 1
    ORDINARY_USER=root cgroup_limit 5000 20000
    echo "$APP" >"$CGROUP/limited/cgroup.procs"
    has_opened_stat() { find "/proc/$APP/fd" -lname '*/limited/cpu.stat' | grep -q .; }
    eventually has_opened_stat
    order full 3
    end_service
    stop_tracing
    expect_events '.[-1] | [.quota_us, .period_us]' '[5000,20000]'
    expect_events '.[0].quota_us != 5000 and .[-1].throttled_ns > 0 and .[-1].throttled_periods > 0'
    expect_events ".[-1].throttled_periods <= $(awk '$1 == "nr_throttled" { print $2 }' "$CGROUP/limited/cpu.stat")"
}

@test "a real range over 4 GiB keeps its length" {
    needs_full
    (($(awk '$1 == "MemAvailable:" { print $2 }' /proc/meminfo) > 12 << 20)) || skip "needs 12 GiB of free memory"
    local options
    for options in ranges=callbacks ranges=events; do
        start_tracing 'pausetrace:*'
        traced $options "$(workload)" huge
        expect_events 'gcs[-1].ranges | map(select(.old == $truth.before) | [.new == $truth.after, .length])' '[[true,4320000024]]'
    done
}

@test "a GC of 5 million ranges loses none under record" {
    needs_full
    pausetrace record --kernel none -o capture -- env DOTNET_GCgen0size=40000000 "$(workload)" collect gcs=1 ranges=5000000
    report capture
    holds report.json '[.pauses[].gcs[]] | all(.ranges_complete) and .[-1].moved_ranges >= 5e6'
}
