# shellcheck shell=bash
# A row for each verdict, from each kind of evidence.

row quiet 'a quiet machine' '`gc`'
row_quiet() {
    workstation steady
    record_traced
    given undisturbed
    judge_verdict gc
}

row quiet-server 'a quiet machine, Server GC' '`gc`'
row_quiet_server() {
    server
    record_traced
    given undisturbed
    judge_verdict gc '.gcs[0].heaps == 2'
}

row other-cpu 'a busy process on a CPU that the collector does not use' '`gc`; it is charged nothing'
row_other_cpu() {
    neighbour_on "$OTHER_CPU"
    workstation steady
    record_traced
    given undisturbed
    judge_verdict gc 'charged_to_neighbours == 0'
}

row neighbour "a busy process on the collector's CPU" '`runqueue`, that process'
row_neighbour() {
    neighbour_on "$CPU"
    workstation steady
    record_traced
    given waited_for_neighbours
    judge_verdict runqueue blames_neighbour
}

row server-both 'busy processes on both CPUs of a two-heap Server GC' '`runqueue`, one of them'
row_server_both() {
    neighbour_on "$CPU"
    neighbour_on "$OTHER_CPU"
    server
    record_traced
    given waited_for_neighbours
    judge_verdict runqueue blames_neighbour
}

row server-one 'four busy processes on one of them' '`runqueue`, one of them; its heap is late'
row_server_one() {
    crowd "$OTHER_CPU"
    server
    record_traced
    given last_heap_was_crowded
    judge_verdict runqueue 'blames_neighbour and .late_heap == 1'
}

row server-many 'four busy processes on the last of three or more heaps' '`runqueue`, one of them; its heap is late'
row_server_many() {
    local cpus
    read -ra cpus < <(allowed_cpus)
    ((${#cpus[@]} > 2)) || skip "needs more than two CPUs"
    crowd "${cpus[-1]}"
    HEAPS_ON=$(IFS=, && echo "${cpus[*]}") server
    record_traced
    given last_heap_was_crowded
    judge_verdict runqueue "blames_neighbour and .gcs[0].heaps == ${#cpus[@]} and .late_heap == ${#cpus[@]} - 1"
}

row quota 'a quota of 5 ms in 25' '`throttled`, with the quota'
row_quota() {
    workstation steady
    under_quota
    record_traced
    given throttled
    judge 'verdict("throttled") and fits_quota and .quota_us == 5000 and .period_us == 25000'
}

row quota-neighbour 'that quota, and a neighbour' '`throttled`; no throttled time is charged to it'
# The kernel counts the throttled time in the run delay, so the neighbour can have cost at most the rest of that.
row_quota_neighbour() {
    workstation steady
    under_quota
    neighbour_on "$CPU"
    record_traced
    given throttled
    judge 'verdict("throttled") and
        charged_to_neighbours <= .witness.run_delay_ns - .witness.throttled_ns + 0.02 * .duration_ns'
}

row quota-server 'that quota, Server GC' '`throttled`'
row_quota_server() {
    OBJECTS=$((OBJECTS / 2)) server
    under_quota
    record_traced
    given throttled
    judge 'verdict("throttled") and fits_quota and .gcs[0].heaps == 2'
}

row own-threads "the process's own threads, busy in native code" '`runqueue`, kind `own`'
row_own_threads() {
    workstation steady spinners=2
    record_traced
    given 'waited and few_strangers(1)'
    judge_verdict runqueue 'first_culprit("spinner"; "own")'
}

row gc-threads 'two GC threads confined to one CPU' '`runqueue`, kind `gc`'
row_gc_threads() {
    server confine="$CPU"
    record_traced
    given 'waited and few_strangers(1)'
    judge_verdict runqueue '.culprits[0].kind == "gc" and .culprits[0].pid == .host_pid'
}

row starved 'a low-priority thread that gets no CPU to stop on' '`runqueue`, that process; the thread is named'
row_starved() {
    neighbour_on "$OTHER_CPU"
    reserve_cpu
    workstation starved cpu="$OTHER_CPU"
    record_traced
    given 'kept_waiting("starved")'
    judge_verdict runqueue 'blames_neighbour and .last_to_stop.name == "starved" and .last_to_stop.state == "runnable"'
}

row straggler 'a long `SuppressGCTransition` call' '`straggler`; the thread is named'
row_straggler() {
    reserve_cpu
    workstation straggler cpu="$OTHER_CPU"
    record_traced
    # The thread is not switched in the pause, so one switch that the kernel drops before it hides its state throughout.
    export UNKNOWN_PERCENT=20
    given 'kept_running("slow-to-stop")'
    judge_verdict straggler '.last_to_stop.name == "slow-to-stop" and .last_to_stop.state == "running"'
}

row stopped 'a collector held by stop signals' '`blocked`'
row_stopped() {
    workstation steady
    PROGRAM=(taskset -c "$OTHER_CPU" stutter "${PROGRAM[@]}")
    record_traced
    given slept
    judge_verdict blocked
}

row disk-faults 'a GC whose code has to be read from disk' "\`blocked\` time, and the thread's own major faults"
# The runtime can load its GC from a library, and a copy of that is ours alone to evict. The call around the pause
# faults a few more of its pages in.
row_disk_faults() {
    ((RUNTIME >= 9)) || skip "needs .NET 9 or later"
    dd if="$("$WORKLOAD" evicted)" of=libclrgc.so bs=4k conv=fsync status=none
    dd if=libclrgc.so iflag=nocache count=0 status=none
    workstation evicted file="$PWD/libclrgc.so"
    PROGRAM=(env DOTNET_GCPath="$PWD/libclrgc.so" "${PROGRAM[@]}")
    record_traced
    [[ -s gcs.json ]] || skip "needs a folder whose pages can be evicted"
    judge '.parts_ns.blocked > 0 and .major_faults > .witness.major_faults / 2 and
        .major_faults <= .witness.major_faults and '"(${1:-true})"
}

row third-pause "a background GC's third pause" '`tracer`'
row_third_pause() {
    PROGRAM=(env DOTNET_gcConcurrent=1 "$WORKLOAD" concurrent gcs="$PAUSES" objects="$OBJECTS")
    record_traced --ranges events
    judge 'verdict("tracer")' 3
}

row container 'a neighbour, with the program in a pid namespace' '`runqueue`, that process'
row_container() {
    needs_pid_namespaces
    neighbour_on "$CPU"
    workstation steady
    PROGRAM=(unshare --pid --fork --mount-proc "${PROGRAM[@]}")
    record_traced
    given waited_for_neighbours
    judge_verdict runqueue 'blames_neighbour and .pid == 1 and .host_pid > 1'
}

row two-containers 'two programs with pid 1, one of them with a neighbour' '`runqueue`, that process; `gc`'
row_two_containers() {
    needs_pid_namespaces
    neighbour_on "$CPU"
    PROGRAM=("$HERE/two-containers" "$CPU" "$OTHER_CPU" "$WORKLOAD" steady gcs="$PAUSES" objects="$OBJECTS")
    record_traced
    given "if .cpu == $CPU then waited_for_neighbours else undisturbed end"
    undecided "fell_back and verdict(\"runqueue\") and .witness.cpu == $CPU"
    judge ".pid == 1 and if .witness.cpu == $CPU then blames_neighbour else verdict(\"gc\") end"
}

row joins-off-quiet 'a quiet machine, Server GC, `--joins off`' '`gc`'
row_joins_off_quiet() {
    server
    record_traced --joins off
    given undisturbed
    judge_verdict gc
}

row joins-off 'neighbours on both CPUs, Server GC, `--joins off`' '`runqueue`, one of them; up to half `unknown`'
row_joins_off() {
    neighbour_on "$CPU"
    neighbour_on "$OTHER_CPU"
    server
    record_traced --joins off
    given waited_for_neighbours
    # Without joins, time in which the heaps disagree is `unknown` by design.
    export UNKNOWN_PERCENT=50
    judge_verdict runqueue blames_neighbour
}

row user-quiet 'a quiet machine; an ordinary user, counters alone' '`gc`'
row_user_quiet() {
    become_ordinary
    workstation steady
    record --kernel none -- "${PROGRAM[@]}"
    given undisturbed
    judge 'verdict("gc") and .evidence == "counters"'
}

row user-neighbour 'a neighbour; an ordinary user, counters alone' '`runqueue`'
row_user_neighbour() {
    become_ordinary
    neighbour_on "$CPU"
    workstation steady
    record --kernel none -- "${PROGRAM[@]}"
    given waited
    judge 'verdict("runqueue") and .evidence == "counters" and .culprits == []'
}

row user-quota 'the quota; an ordinary user, counters alone' '`throttled`'
row_user_quota() {
    become_ordinary
    workstation steady
    under_quota
    record --kernel none -- "${PROGRAM[@]}"
    given throttled
    judge 'verdict("throttled") and fits_quota and .evidence == "counters"'
}

row user-server 'four neighbours, Server GC; an ordinary user, counters alone' '`runqueue`; its heap is late'
row_user_server() {
    become_ordinary
    crowd "$OTHER_CPU"
    server
    record --kernel none -- "${PROGRAM[@]}"
    given last_heap_was_crowded
    judge 'verdict("runqueue") and .evidence == "counters" and .late_heap == 1'
}

row user-quota-server 'the quota, Server GC; an ordinary user, counters alone' '`throttled`'
row_user_quota_server() {
    become_ordinary
    OBJECTS=$((OBJECTS / 2)) server
    under_quota
    record --kernel none -- "${PROGRAM[@]}"
    given throttled
    judge 'verdict("throttled") and fits_quota and .evidence == "counters" and .gcs[0].heaps == 2'
}

row user-perf "a neighbour; an ordinary user's \`perf record --switch-events\`" '`runqueue`'
row_user_perf() {
    local perf=(perf record --quiet --no-buildid-cache -e dummy:u --switch-events -k mono)
    become_ordinary
    "${AS_USER[@]}" "${perf[@]}" -o perf.data true 2>/dev/null || skip "needs perf_event_paranoid of 2 or less"
    neighbour_on "$CPU"
    workstation steady
    record --kernel none -- "${perf[@]}" -o perf.data "${PROGRAM[@]}"
    pausetrace report --format json capture perf.data >report.json
    given waited
    judge_verdict runqueue '.evidence == "perf"'
}

row schedstat 'a neighbour' 'on-CPU time within 2% of schedstat'
# The scheduler leaves out of a thread's time what a hypervisor stole from it. The heap is large on any machine,
# because the count includes the call around the pause, which takes 3 ms under emulation.
row_schedstat() {
    neighbour_on "$CPU"
    OBJECTS=2000000 workstation steady
    record_traced
    given waited
    undecided 'fell_back or .parts_ns.unknown > 0'
    judge '.witness.cpu_ns as $truth | .parts_ns.gc + .parts_ns.tracer - (.steal_ns // 0) | within(0.02; $truth)'
}

row timehist 'a neighbour' '`runqueue` within 1% of `perf sched timehist`'
row_timehist() {
    [[ $KERNEL != bpf ]] || KERNEL=bpf,perf
    neighbour_on "$CPU"
    workstation steady
    record_traced
    pausetrace report --format json capture >report.json
    perf sched -i capture/perf/perf.data timehist --state --tid "$(jq '.processes[0].host_pid' report.json)" |
        awk '$1 ~ /^[0-9]+\.[0-9]+$/ {
            printf "{\"out_ns\":%.0f,\"wait_ns\":%.0f,\"delay_ns\":%.0f,\"run_ns\":%.0f,\"state\":\"%s\"}\n",
                $1 * 1e9, $(NF - 3) * 1e6, $(NF - 2) * 1e6, $(NF - 1) * 1e6, $NF
        }' >extra.json
    given waited
    undecided 'fell_back or .parts_ns.unknown > 0'
    judge 'timehist_runqueue($extra) as $truth | $truth > 0 and (.parts_ns.runqueue | within(0.01; $truth))'
}

row lttng 'a neighbour, `--kernel lttng,perf`' '`runqueue`, that process; parts agree within 2%'
row_lttng() {
    needs_root
    needs_perf
    [[ -d /sys/module/lttng_tracer ]] || modinfo lttng-tracer >/dev/null 2>&1 || skip "needs lttng-modules"
    neighbour_on "$CPU"
    workstation steady
    record --kernel lttng,perf -- "${PROGRAM[@]}"
    pausetrace report --format json --evidence lttng capture >report.json
    pausetrace report --format json --evidence perf capture >extra.json
    given waited_for_neighbours
    undecided 'verdict("runqueue") and fell_back'
    judge '.witness as $witness | ($extra[0] | pauses_of($witness)[0]) as $by_perf
        | blames_neighbour and .evidence == "lttng" and $by_perf.evidence == "perf" and same_parts($by_perf)'
}
