# shellcheck shell=bash
# A row for each reason that a GC runs, and for suspensions with no GC.

# why_row MODE WAY WHY REQUEST [SETTING...]: REQUEST is JSON, and VARIABLES has any settings of the runtime.
why_row() {
    local gc='(.witness.gc as $number | .gcs[] | select(.number == $number))'
    gc_mode "$1" "${VARIABLES[@]}"
    label "$gc.why"
    undecided "$gc.why == \"unknown\""
    in_each_form "$gc | .why == \"$3\" and .request == $4" reasons way="$2" "${@:5}"
}

row budget 'small objects' '`budget`' why_row workstation budget budget null generation=0
row budget-server 'the same, Server GC' '`budget`' why_row server budget budget null generation=0
row large-objects 'large or pinned arrays' '`large_objects`' why_row workstation large_objects large_objects null
row large-objects-server 'the same, Server GC' '`large_objects`' why_row server large_objects large_objects null
row large-objects-background 'the same, background GC' '`large_objects`' \
    why_row background large_objects large_objects null background=1 objects=1500000
row collect 'GC.Collect' '`requested`, by GC.Collect' why_row workstation collect requested '"collect"'
row collect-server 'the same, Server GC' '`requested`, by GC.Collect' why_row server collect requested '"collect"'
row pressure 'GC.AddMemoryPressure' '`requested`; that is a candidate' \
    why_row workstation pressure requested '"collect_or_memory_pressure"'

row memory-limit 'a heap near its hard limit' '`memory_limit`'
row_memory_limit() {
    local VARIABLES=(DOTNET_GCHeapHardLimit=5000000) FORMS=('size=100 shape=0' 'size=105 shape=1' 'size=110 shape=2')
    why_row workstation memory_limit memory_limit null objects=1000
}

# The setting has the runtime block and compact once a tenth of the old objects' space is free.
row fragmentation 'old arrays that die between lasting objects' '`fragmentation`'
row_fragmentation() {
    local VARIABLES=(DOTNET_GCConserveMemory=9 DOTNET_GCgen0size=100000) FORMS=('size=100 shape=0' 'size=150 shape=1' 'size=200 shape=2')
    given '.old_free_bytes > 0.12 * .old_bytes'
    PAUSES=$((PAUSES * 4)) why_row background fragmentation fragmentation null objects=1 steps=40000
}

# beside_tool COMMAND...: records an idle workload, while the command is run with the options that name it.
beside_tool() {
    local recorder
    needs_command "$1"
    gc_mode background
    run_once reasons way=idle pid_file="$PWD/pid" gcs=1000 &
    recorder=$!
    eventually test -s pid
    for ((call = 0; call < ${CALLS:-1}; call++)); do "$@" --process-id "$(<pid)" --output "tool-$call"; done
    rm pid
    wait "$recorder"
}

row gcdump 'dotnet-gcdump' '`tool`'
row_gcdump() {
    CALLS=$PAUSES beside_tool dotnet-gcdump collect
    label '.gcs[0].why'
    undecided '.gcs[0].why == "unknown"'
    judge '.gcs[0] | .why == "tool" and .request == "diagnostic_tool"'
}

# judge_suspensions REQUEST: the workload did nothing else after its first two GCs, so every later pause is of that kind.
judge_suspensions() {
    jq -c --arg request "$1" '.pauses | .[(map(any(.gcs[]; .number == 2)) | rindex(true)) + 1:][] | .label = (.request // .gcs[0].request)
        | .outcome = if .cause == "no_gc" and .request == $request then "right"
                     elif .gcs != [] and all(.gcs[]; .request == $request) then "right"
                     elif .cause == "no_gc" and .request == null then "unknown" else "wrong" end' report.json >>judged.json
}

row no-gc-region 'GC.TryStartNoGCRegion' '`no_gc`, for a no-GC region'
row_no_gc_region() {
    local form
    gc_mode workstation
    for form in "${FORMS[@]}"; do
        # shellcheck disable=SC2086 # a form is two settings
        run_once reasons way=no_gc_region $form steps=$(((PAUSES + 2) / 3))
        judge_suspensions no_gc_region
    done
}

row sampling "dotnet-trace's sampling profiler" '`no_gc`, for that; one finding'
row_sampling() {
    beside_tool dotnet-trace collect --providers Microsoft-DotNETCore-SampleProfiler --duration 00:00:01
    judge_suspensions sampling_profiler
    holds report.json '[.findings[] | select(.kind == "no_gc")] | length == 1 and .[0].pauses > 100'
}

row tiering 'methods that become hot' '`no_gc`, for tiered compilation'
row_tiering() {
    gc_mode background DOTNET_TieredCompilation=1 DOTNET_TC_CallCountingDelayMs=1 DOTNET_TC_DeleteCallCountingStubsAfter=1
    run_once reasons way=tiering steps=$((PAUSES * 2))
    judge_suspensions tiered_compilation
}
