# shellcheck shell=bash
# What rows make their causes with. The collector runs on CPU, and Server GC on OTHER_CPU too.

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

# A suspender naps often, and other work that got its CPU then would keep it for a tick. This gives way at once.
reserve_cpu() { background taskset -c "$CPU" chrt --idle 0 neighbour filler; }

# Or with the tracers that scripts/accuracy was given in its place.
record_with_perf() {
    [[ $KERNEL != *perf ]] || needs_perf
    [[ $KERNEL != bpf* || -n ${PAUSETRACE_IN_VM-} ]] || needs_bpf
    record --kernel "$KERNEL" "$@" -- "${PROGRAM[@]}"
    holds capture/capture.json --arg kernel "$KERNEL" '.kernel == $kernel'
    [[ $KERNEL != bpf,perf ]] || pausetrace report --format json --evidence perf capture >by-perf.json
}

needs_pid_namespaces() { unshare --pid --fork --mount-proc true 2>/dev/null || skip "needs pid namespaces"; }
