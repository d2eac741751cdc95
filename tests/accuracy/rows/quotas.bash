# shellcheck shell=bash
# Quotas on a cgroup above those that the process can see, as a pod's or an ECS task's is.

# Puts PROGRAM into a container whose parent is `limited`, with a quota of QUOTA_US in 25 ms.
contain() {
    local parent=$CGROUP/limited stat
    needs_root
    unshare --mount --cgroup true 2>/dev/null || skip "needs mount and cgroup namespaces"
    cgroup_limit "$1" 25000
    [[ ! -f $parent/cgroup.subtree_control ]] || echo +cpu >"$parent/cgroup.subtree_control"
    mkdir "$parent"/{inner,sibling}
    trap leave_containers EXIT
    exec {stat}<"$parent/cpu.stat"
    PROGRAM=("$HERE/contained" "$parent/inner" "$(findmnt --noheadings --first-only --output TARGET --target "$parent")"
        env DOTNET_PROCESSOR_COUNT=2 "${PROGRAM[@]}" cpu_stat="/proc/self/fd/$stat")
}

leave_containers() {
    stop_background
    eventually rmdir "$CGROUP/limited/inner"
    eventually rmdir "$CGROUP/limited/sibling"
    [[ ! -f $CGROUP/limited/cgroup.subtree_control ]] || echo -cpu >"$CGROUP/limited/cgroup.subtree_control"
}

# Judges one recording twice: by its scheduler trace, and by its counters alone.
judge_both_ways() {
    judge "($1) and .evidence == \$tracer and (${2:-true})"
    pausetrace report --format json --evidence counters capture >report.json
    judge "($1) and .evidence == \"counters\""
}

# The neighbour can have cost at most the run delay that was not throttling. The witness also counts throttling just
# outside the pause, which need not be in that run delay.
NOT_OVERCHARGED='charged_to_neighbours <=
    .witness.run_delay_ns - .witness.throttled_ns + .witness.wall_ns - 0.98 * .duration_ns'

row parent-quota 'the quota on an unseen parent, and a neighbour' '`throttled`, with the quota' parent_quota perf
row parent-counters 'the same, counters alone' '`throttled`, with the quota' parent_quota none
parent_quota() {
    workstation steady
    contain 5000
    neighbour_on "$CPU"
    if [[ $1 == none ]]; then record --kernel none -- "${PROGRAM[@]}"; else record_traced; fi
    given throttled
    judge "verdict(\"throttled\") and .quota_us == 5000 and .period_us == 25000 and fits_quota and $NOT_OVERCHARGED"
}

row parent-server 'the same, Server GC; with a trace and with counters' '`throttled`'
row_parent_server() {
    OBJECTS=$((OBJECTS / 2)) server
    contain 5000
    neighbour_on "$CPU"
    record_traced
    given throttled
    undecided 'verdict("throttled") and fell_back'
    judge_both_ways 'verdict("throttled") and .gcs[0].heaps == 2'
}

row parent-alone 'the same, one heap, and no recorder outside to ask' '`throttled`, quota unknown'
row_parent_alone() {
    workstation steady
    contain 5000
    [[ -f $CGROUP/limited/cpu.stat.local ]] || skip "needs Linux 6.6 or later"
    neighbour_on "$CPU"
    HIDE=recorder record_traced
    given throttled
    undecided 'verdict("throttled") and fell_back'
    judge_both_ways 'verdict("throttled") and .quota_us == null' "$NOT_OVERCHARGED"
}

row parent-blind 'the same, as on Linux before 6.6' 'a quota cannot be ruled out'
row_parent_blind() {
    workstation steady
    contain 5000
    neighbour_on "$CPU"
    HIDE='recorder local' record_traced
    given throttled
    undecided '.quota_possible and fell_back'
    judge_both_ways '(.quota_possible or (.evidence == "bpf" and verdict("throttled"))) and .quota_us == null'
}

row parent-shared "a looser parent's quota that a sibling uses up" "\`throttled\`, with the parent's quota"
row_parent_shared() {
    workstation steady
    contain 8000
    if [[ -f $CGROUP/limited/inner/cpu.max ]]; then
        echo 7500 25000 >"$CGROUP/limited/inner/cpu.max"
    else
        echo 25000 >"$CGROUP/limited/inner/cpu.cfs_period_us"
        echo 7500 >"$CGROUP/limited/inner/cpu.cfs_quota_us"
    fi
    for _ in 1 2; do
        neighbour_on "$CPU"
        echo "$!" >"$CGROUP/limited/sibling/cgroup.procs"
    done
    record_traced
    given throttled
    undecided 'verdict("throttled") and fell_back'
    judge_both_ways 'verdict("throttled") and .quota_us == 8000'
}

row parent-ample 'an unseen quota that is never reached, and a neighbour' '`runqueue`, that process; no doubt'
row_parent_ample() {
    workstation steady
    contain 100000
    neighbour_on "$CPU"
    record_traced
    given 'waited_for_neighbours and .throttled_ns == 0'
    undecided 'verdict("runqueue") and fell_back'
    judge_both_ways 'verdict("runqueue") and (.quota_possible | not)' blames_neighbour
}
