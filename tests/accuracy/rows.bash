# shellcheck shell=bash
# The scenarios of scripts/accuracy: a function for each row of table.txt. Each makes its cause, records a
# workload and says what a right pause looks like. The collector runs on CPU, and Server GC on OTHER_CPU too.

# Sets PROGRAM to the command line of a workload on the collector's CPU.
workstation() { PROGRAM=(taskset -c "$CPU" "$WORKLOAD" "$@" gcs="$PAUSES" objects="$OBJECTS"); }

# The same for Server GC, with two heaps that have equal work.
server() {
    PROGRAM=(taskset -c "$CPU,$OTHER_CPU" env DOTNET_gcServer=1 DOTNET_GCDynamicAdaptationMode=0
        "$WORKLOAD" steady heaps_on="$CPU,$OTHER_CPU" gcs="$PAUSES" objects=$((OBJECTS * 2)) "$@")
}

# Puts PROGRAM under a quota of a fifth of a CPU. The runtime would take that for one CPU, and refuse Server GC.
under_quota() {
    cgroup_limit 5000 25000
    PROGRAM=(sh -c 'echo $$ >"$0" && exec "$@"' "$CGROUP/limited/cgroup.procs"
        env DOTNET_PROCESSOR_COUNT=2 "${PROGRAM[@]}" cpu_stat="$CGROUP/limited/cpu.stat")
}

# Makes heap 1 the late one. A single neighbour only halves its speed, and two CPUs can differ by that much anyway.
crowd_heap_1() { for _ in 1 2 3 4; do neighbour_on "$OTHER_CPU"; done; }

record_with_perf() {
    needs_perf
    record --kernel perf "$@" -- "${PROGRAM[@]}"
}

needs_pid_namespaces() { unshare --pid --fork --mount-proc true 2>/dev/null || skip "needs pid namespaces"; }

row_quiet() {
    workstation steady
    record_with_perf
    judge 'verdict("gc")'
}

row_quiet_server() {
    server
    record_with_perf
    judge 'verdict("gc") and .gcs[0].heaps == 2'
}

row_other_cpu() {
    neighbour_on "$OTHER_CPU"
    workstation steady
    record_with_perf
    judge 'verdict("gc") and charged_to_neighbours == 0'
}

row_neighbour() {
    neighbour_on "$CPU"
    workstation steady
    record_with_perf
    judge blames_neighbour
}

row_server_both() {
    neighbour_on "$CPU"
    neighbour_on "$OTHER_CPU"
    server
    record_with_perf
    judge blames_neighbour
}

row_server_one() {
    crowd_heap_1
    server
    record_with_perf
    judge 'blames_neighbour and .late_heap == 1'
}

row_quota() {
    workstation steady
    under_quota
    record_with_perf
    judge 'verdict("throttled") and fits_quota and .quota_us == 5000 and .period_us == 25000'
}

# The kernel counts the throttled time in the run delay, so the neighbour can have cost at most the rest of that.
row_quota_neighbour() {
    workstation steady
    under_quota
    neighbour_on "$CPU"
    record_with_perf
    judge 'verdict("throttled") and
        charged_to_neighbours <= .witness.run_delay_ns - .witness.throttled_ns + 0.02 * .duration_ns'
}

row_quota_server() {
    OBJECTS=$((OBJECTS / 2)) server
    under_quota
    record_with_perf
    judge 'verdict("throttled") and fits_quota and .gcs[0].heaps == 2'
}

row_own_threads() {
    workstation steady spinners=2
    record_with_perf
    judge 'verdict("runqueue") and first_culprit("spinner"; "own")'
}

row_gc_threads() {
    server confine="$CPU"
    record_with_perf
    judge 'verdict("runqueue") and .culprits[0].kind == "gc" and .culprits[0].pid == .host_pid'
}

row_starved() {
    neighbour_on "$OTHER_CPU"
    workstation starved cpu="$OTHER_CPU"
    record_with_perf
    judge 'blames_neighbour and .last_to_stop.name == "starved" and .last_to_stop.state == "runnable"'
}

row_straggler() {
    workstation straggler cpu="$OTHER_CPU"
    record_with_perf
    judge 'verdict("straggler") and .last_to_stop.name == "slow-to-stop" and .last_to_stop.state == "running"'
}

row_stopped() {
    workstation steady
    PROGRAM=(taskset -c "$OTHER_CPU" stutter "${PROGRAM[@]}")
    record_with_perf
    judge 'verdict("blocked")'
}

# The runtime can load its GC from a library, and a copy of that is ours alone to evict. The call around the pause
# faults a few more of its pages in.
row_page_faults() {
    ((RUNTIME >= 9)) || skip "needs .NET 9 or later"
    dd if="$("$WORKLOAD" evicted)" of=libclrgc.so bs=4k conv=fsync status=none
    dd if=libclrgc.so iflag=nocache count=0 status=none
    workstation evicted file="$PWD/libclrgc.so"
    PROGRAM=(env DOTNET_GCPath="$PWD/libclrgc.so" "${PROGRAM[@]}")
    record_with_perf
    [[ -s gcs.json ]] || skip "needs a folder whose pages can be evicted"
    judge '.parts_ns.blocked > 0 and .major_faults > .witness.major_faults / 2 and
        .major_faults <= .witness.major_faults'
}

row_third_pause() {
    PROGRAM=(env DOTNET_gcConcurrent=1 "$WORKLOAD" concurrent gcs="$PAUSES" objects="$OBJECTS")
    record_with_perf --ranges events
    judge 'verdict("tracer")' 3
}

row_container() {
    needs_pid_namespaces
    neighbour_on "$CPU"
    workstation steady
    PROGRAM=(unshare --pid --fork --mount-proc "${PROGRAM[@]}")
    record_with_perf
    judge 'blames_neighbour and .pid == 1 and .host_pid > 1'
}

row_two_containers() {
    needs_pid_namespaces
    neighbour_on "$CPU"
    PROGRAM=("$HERE/two-containers" "$CPU" "$OTHER_CPU" "$WORKLOAD" steady gcs="$PAUSES" objects="$OBJECTS")
    record_with_perf
    judge ".pid == 1 and if .witness.cpu == $CPU then blames_neighbour else verdict(\"gc\") end"
}

row_joins_off_quiet() {
    server
    record_with_perf --joins off
    judge 'verdict("gc")'
}

row_joins_off() {
    neighbour_on "$CPU"
    neighbour_on "$OTHER_CPU"
    server
    record_with_perf --joins off
    judge 'blames_neighbour or verdict("unknown")'
}

row_user_quiet() {
    become_ordinary
    workstation steady
    record --kernel none -- "${PROGRAM[@]}"
    judge 'verdict("gc") and .evidence == "counters"'
}

row_user_neighbour() {
    become_ordinary
    neighbour_on "$CPU"
    workstation steady
    record --kernel none -- "${PROGRAM[@]}"
    judge 'verdict("runqueue") and .evidence == "counters" and .culprits == []'
}

row_user_quota() {
    become_ordinary
    workstation steady
    under_quota
    record --kernel none -- "${PROGRAM[@]}"
    judge 'verdict("throttled") and fits_quota and .evidence == "counters"'
}

row_user_server() {
    become_ordinary
    crowd_heap_1
    server
    record --kernel none -- "${PROGRAM[@]}"
    judge 'verdict("runqueue") and .evidence == "counters" and .late_heap == 1'
}

row_user_quota_server() {
    become_ordinary
    OBJECTS=$((OBJECTS / 2)) server
    under_quota
    record --kernel none -- "${PROGRAM[@]}"
    judge 'verdict("throttled") and fits_quota and .evidence == "counters" and .gcs[0].heaps == 2'
}

row_user_perf() {
    local perf=(perf record --quiet --no-buildid-cache -e dummy:u --switch-events -k mono)
    become_ordinary
    "${AS_USER[@]}" "${perf[@]}" -o perf.data true 2>/dev/null || skip "needs perf_event_paranoid of 2 or less"
    neighbour_on "$CPU"
    workstation steady
    record --kernel none -- "${perf[@]}" -o perf.data "${PROGRAM[@]}"
    pausetrace report --format json capture perf.data >report.json
    judge 'verdict("runqueue") and .evidence == "perf"'
}

# The scheduler leaves out of a thread's time what a hypervisor stole from it.
row_schedstat() {
    neighbour_on "$CPU"
    workstation steady
    record_with_perf
    judge '.witness.cpu_ns as $truth | .parts_ns.gc + .parts_ns.tracer - (.steal_ns // 0) | within(0.02; $truth)'
}

row_timehist() {
    neighbour_on "$CPU"
    workstation steady
    record_with_perf
    pausetrace report --format json capture >report.json
    perf sched -i capture/perf/perf.data timehist --state --tid "$(jq '.processes[0].host_pid' report.json)" |
        awk '$1 ~ /^[0-9]+\.[0-9]+$/ {
            printf "{\"out_ns\":%.0f,\"wait_ns\":%.0f,\"delay_ns\":%.0f,\"run_ns\":%.0f,\"state\":\"%s\"}\n",
                $1 * 1e9, $(NF - 3) * 1e6, $(NF - 2) * 1e6, $(NF - 1) * 1e6, $NF
        }' >extra.json
    judge 'timehist_runqueue($extra) as $truth | $truth > 0 and (.parts_ns.runqueue | within(0.01; $truth))'
}

row_lttng() {
    needs_root
    needs_perf
    [[ -d /sys/module/lttng_tracer ]] || modinfo lttng-tracer >/dev/null 2>&1 || skip "needs lttng-modules"
    neighbour_on "$CPU"
    workstation steady
    record --kernel lttng,perf -- "${PROGRAM[@]}"
    pausetrace report --format json --evidence lttng capture >report.json
    pausetrace report --format json --evidence perf capture >extra.json
    judge '.witness as $witness | ($extra[0] | pauses_of($witness)[0]) as $by_perf
        | blames_neighbour and .evidence == "lttng" and $by_perf.evidence == "perf" and same_parts($by_perf)'
}
