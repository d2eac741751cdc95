#!/usr/bin/env bats
# What tracing does to the traced process, by the runtime's own counts, and what the report says of that.

load ../support/service-tests

setup() {
    prepare_test
    RECORD=(record --kernel none --buffer-size 32M -o capture)
    SERVER=(DOTNET_gcServer=1 DOTNET_GCHeapCount=2 DOTNET_GCDynamicAdaptationMode=0)
}

# Asks for four background GCs and a blocking one, and fails unless the runtime counts just five more of gen2.
five_full_gcs() {
    local before
    order young 0
    before=$(answer gen2_gcs)
    for _ in 1 2 3 4; do order background; done
    order full 1
    (($(answer gen2_gcs) == before + 5))
}

# beside_listener MAJOR before|after [NAME=VALUE...]     The listener comes before the attach, or after it.
beside_listener() {
    local untraced
    echo "trying $*"
    rm -rf capture
    start_service env "${@:3}" "$(workload "$1")" obey objects=250000
    order full 2
    [[ $2 == before ]] || start_recorder "${RECORD[@]}" --joins on --pid "$APP"
    order listen
    untraced=$(($(answer gen2_gcs) + 5))
    [[ $2 == after ]] || start_recorder "${RECORD[@]}" --pid "$APP"
    five_full_gcs
    end_recorder
    order young 0
    (($(answer gen2_gcs) <= untraced + 2))
    end_service
    report capture
}

@test "a listener with all keywords costs a launched process no GC, and no ranges" {
    start_service pausetrace "${RECORD[@]}" -- "$(workload)" obey objects=250000
    order full 2
    order listen
    five_full_gcs
    end_service
    report capture
    holds report.json '.pauses | (.[-1].gcs[0] | .ranges_complete and .moved_ranges >= 1000)
        and all(.[].gcs[]; .request != "tracer")'
}

@test "an attach beside such a listener forces one GC, which is the tracer's, and gives up ranges" {
    beside_listener 10 before
    holds report.json '.pauses | map(select(any(.gcs[]; .request == "tracer")))
        | map([.verdict, .parts_ns.tracer == .duration_ns, .gcs[0].why]) == [["tracer", true, "tool"]]'
    holds report.json '[.pauses[].gcs[]][-1].ranges_missing == "listener"'
}

@test "older runtimes force a GC as a session closes too, and still there are two in all" {
    needs_full
    needs_two_cpus
    local major
    for major in 6 8; do
        needs_dotnet $major
        beside_listener $major before "${SERVER[@]}"
        beside_listener $major after "${SERVER[@]}"
    done
}

@test "a GC that the first attach sets off by allocating is the tracer's" {
    start_service env DOTNET_GCgen0size=400000 "$(workload)" obey objects=1
    order young 0
    order brim
    local before
    before=$(answer gcs)
    start_recorder "${RECORD[@]}" --pid "$APP"
    order young 1
    end_recorder
    (($(answer gcs) == before + 2))
    end_service
    report capture
    holds report.json '.pauses | map(select(.gcs != [])) | map(.gcs[0].why) == ["tool", "requested"] and .[0].verdict == "tracer"'
}

@test "the naming of pinned objects and the walk of the survivors are the tracer's" {
    needs_two_cpus
    pausetrace "${RECORD[@]}" --ranges off --joins on -- \
        env "${SERVER[@]}" DOTNET_GCgen0size=4000000 "$(workload)" timed ranges=0 pins=50000 gcs=3
    report capture
    # No machine formats a name and delivers an event in 30 ns.
    holds report.json '[.pauses[].parts_ns.tracer] | max > 50000 * 30'
    rm -r capture
    pausetrace "${RECORD[@]}" -- "$(workload)" collect ranges=20000 gcs=2
    report capture
    holds report.json '.pauses[-1] | .tracer_estimated_ns > 0 and .tracer_estimated_ns < .parts_ns.tracer'
}
