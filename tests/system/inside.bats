#!/usr/bin/env bats
# The inside of a GC: as events, and in a process that was attached to.

load ../support/service-tests

# attached MAJOR [NAME=VALUE...]
attached() {
    rm -rf capture
    start_service env "${@:2}" "$(workload "$1")" obey objects=1000000
    order full 1
    start_recorder record --kernel none -o capture --pid "$APP"
    order full 3
    end_recorder
    end_service
    report capture
    holds report.json '.pauses | map(select(.gcs[0].request == "collect")) | length == 3 and
        all((.phases_ns | add) == .parts_ns.gc and .phases_ns.plan > 0 and .gcs[0].promoted_bytes >= 24e6
            and (.cause | IN("survivors", "imbalance", "unknown"))) and any(.cause != "unknown")'
}

@test "an attached process has phases, causes and whys" { attached 10; }

@test "so it has on older runtimes, and under Server GC" {
    needs_full
    needs_two_cpus
    local major
    for major in 6 8 9 10; do
        needs_dotnet $major
        attached $major DOTNET_gcServer=$((major != 9))
    done
}

@test "stock babeltrace2 shows the marks, histories and statistics" {
    pausetrace record --kernel none -o capture -- "$(workload)" inside burdens=finalization gcs=1 >gcs.json
    stock_babeltrace2 capture/lttng | grep " gc = $(jq .gc gcs.json)," >events
    grep -E 'gc_mark: .* root = 7, promoted_bytes = [1-9][0-9]{5}' events
    grep -E 'gc_history: .* plan_us = [0-9]' events
    grep 'gc_heap_history: .* condemn_conditions = ' events
    grep -E 'gc_stats: .* finalizable_objects = [1-9][0-9]{3}' events
}
