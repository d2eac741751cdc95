# shellcheck shell=bash
# Advice that has been tried. Each row finds its advice in a report, does as it says, and sees the finding go.

# advised WORDS: one of the last run's first three findings advises those words.
advised() {
    holds report.json --arg words "$1" 'any(.findings[:3][]; .advice // "" | contains($words))'
    cp report.json extra.json
}

# The GCs that make a workload's objects old are its own doing, and are the same in both runs.
is_gone() {
    judge_run "def later: [.pauses[] | select(.gcs[0].why != \"requested\" or .gcs[0].generation < 2)];
        def spent: later | map(.causes_ns.$1) | add;
        (\$extra[0] | spent) > 4 * spent"
}

# mend_cause MODE CAUSE WORDS
mend_cause() {
    gc_mode "$1"
    run_once inside burdens="$2" size=200 shape=2 gcs=20
    advised "$3"
    run_once inside burdens="$2" size=200 shape=2 gcs=20 mended=1
    is_gone "$2"
}

while IFS='|' read -r mode cause words; do
    row "mend-${cause//_/-}" "\`$cause\`, and then: $words" 'under a quarter of it is left' mend_cause "$mode" "$cause" "$words"
done <<'END'
workstation|survivors|Keep fewer new objects alive
workstation|cards|a small collection of their own
workstation|stacks|await instead of blocking
workstation|handles|Keep fewer WeakReference and GCHandle
workstation|dependent_handles|in a Dictionary
workstation|finalization|Remove the finalizer
workstation|pinning|GC.AllocateArray(length, pinned: true)
workstation|page_faults|reuse them
server|imbalance|on several threads
END

# mend_way WAY WORDS STEPS: the workload itself changes.
mend_way() {
    gc_mode workstation
    run_once reasons way="$1" steps="$3" gcs=1000
    advised "$2"
    run_once reasons way="$1" steps="$3" gcs=1000 mended=1
    judge_run '(.pauses | length) <= 3 and ($extra[0].pauses | length) > 10'
}
row mend-large-objects 'large arrays, and then: ArrayPool' 'the GCs are gone' mend_way large_objects ArrayPool 1000
row mend-collect 'GC.Collect, and then: remove the call' 'the GCs are gone' mend_way collect 'Remove the call' 20
row mend-pressure 'memory pressure, and then: do not report it' 'the GCs are gone' mend_way pressure 'memory pressure' 500
row mend-no-gc-region 'no-GC regions, and then: start fewer' 'the pauses are gone' mend_region
mend_region() {
    gc_mode workstation
    run_once reasons way=no_gc_region steps=2000 objects=1
    advised 'no-GC regions less often'
    run_once reasons way=no_gc_region steps=2000 objects=1 mended=1
    judge_run '(.pauses | length) == 2'
}

# mend_setting MODE KIND BEFORE AFTER SETTING...: the advice names the variable BEFORE, which then becomes AFTER.
mend_setting() {
    gc_mode "$1" "${VARIABLES[@]}" "$3"
    run_once reasons "${@:5}" gcs=100000
    advised "$3"
    gc_mode "$1" "${VARIABLES[@]}" "$4"
    run_once reasons "${@:5}" gcs=100000
    judge_run "(finding(\"$2\").ns // 0) < (\$extra[0] | finding(\"$2\").ns) / 2 and
        .summary.total_ns < \$extra[0].summary.total_ns"
}
row mend-small-budget 'a tiny GCgen0size, and then: raise it' 'the finding is gone' \
    mend_setting workstation small_budget DOTNET_GCgen0size=40000 DOTNET_GCgen0size=4000000 way=budget steps=5000 objects=1
row mend-heap-limit 'a heap near its hard limit, and then: raise it' 'the finding is gone' \
    mend_setting workstation memory_limit DOTNET_GCHeapHardLimit=5000000 DOTNET_GCHeapHardLimit=20000000 \
    way=memory_limit steps=5000 objects=1
row mend-fragmentation 'GCConserveMemory, and then: remove it' 'less than half of it is left' mend_fragmentation
mend_fragmentation() {
    local VARIABLES=(DOTNET_GCgen0size=100000)
    mend_setting background fragmentation DOTNET_GCConserveMemory=9 DOTNET_GCConserveMemory=0 \
        way=fragmentation steps=20000 objects=1
}

row mend-blocking 'background GC off, and then: turn it on' 'the longest pause is under half'
row_mend_blocking() {
    local run=(reasons way=memory_limit size=100 objects=2000000 steps=10000) young=DOTNET_GCgen0MaxBudget=400000
    gc_mode background DOTNET_GCgen0size=400000 "$young" DOTNET_gcConcurrent=0
    run_once "${run[@]}"
    advised 'Remove DOTNET_gcConcurrent=0'
    gc_mode background DOTNET_GCgen0size=400000 "$young"
    run_once "${run[@]}"
    judge_run 'def longest: .pauses | .[(map(.gcs[0].why == "requested") | rindex(true)) + 1:] | map(.parts_ns.gc) | max;
        longest < ($extra[0] | longest) / 2'
}

row mend-tiering 'tiered compilation, and then: turn it off' 'the pauses are gone'
row_mend_tiering() {
    local eager=(DOTNET_TC_CallCountingDelayMs=1 DOTNET_TC_DeleteCallCountingStubsAfter=1)
    gc_mode background DOTNET_TieredCompilation=1 "${eager[@]}"
    run_once reasons way=tiering steps=40 objects=1
    advised DOTNET_TieredCompilation=0
    gc_mode background DOTNET_TieredCompilation=0 "${eager[@]}"
    run_once reasons way=tiering steps=40 objects=1
    judge_run '(.pauses | length) == 2'
}
