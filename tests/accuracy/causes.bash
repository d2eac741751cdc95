# shellcheck shell=bash
# What rows make their causes with. The collector runs on CPU, and Server GC on OTHER_CPU too.

# Sets PROGRAM to the command line of a workload on the collector's CPU.
workstation() { PROGRAM=(taskset -c "$CPU" "$WORKLOAD" "$@" gcs="$PAUSES" objects="$OBJECTS"); }

# The same for Server GC, with heaps that have equal work: two, or one on each CPU of the list HEAPS_ON.
server() {
    local cpus=${HEAPS_ON:-$CPU,$OTHER_CPU}
    PROGRAM=(taskset -c "$cpus" env DOTNET_gcServer=1 DOTNET_GCDynamicAdaptationMode=0
        "$WORKLOAD" steady heaps_on="$cpus" gcs="$PAUSES" objects=$((OBJECTS * 2)) "$@")
}

# Puts PROGRAM under a quota of a fifth of a CPU. The runtime would take that for one CPU, and refuse Server GC.
under_quota() {
    cgroup_limit 5000 25000
    PROGRAM=(sh -c 'echo $$ >"$0" && exec "$@"' "$CGROUP/limited/cgroup.procs"
        env DOTNET_PROCESSOR_COUNT=2 "${PROGRAM[@]}" cpu_stat="$CGROUP/limited/cpu.stat")
}

# crowd CPU: makes its heap the late one. A single neighbour only halves its speed, and two CPUs can differ by that
# much anyway. Root gives the last one three times the weight, so that no two tie for first culprit.
crowd() {
    for _ in 1 2 3 4; do neighbour_on "$1"; done
    ((EUID != 0)) || renice --priority -5 --pid "$!" >/dev/null
}

# A suspender naps often, and other work that got its CPU then would keep it for a tick. This gives way at once.
reserve_cpu() { background taskset -c "$CPU" chrt --idle 0 neighbour filler; }

# Records PROGRAM with the tracers that scripts/accuracy was given.
record_traced() {
    [[ $KERNEL != *perf ]] || needs_perf
    [[ $KERNEL != bpf* || -n ${PAUSETRACE_IN_VM-} ]] || needs_bpf
    record --kernel "$KERNEL" "$@" -- "${PROGRAM[@]}"
    holds capture/capture.json --arg kernel "$KERNEL" '.kernel == $kernel'
    [[ $KERNEL != bpf,perf ]] || pausetrace report --format json --evidence perf capture >by-perf.json
}

needs_pid_namespaces() { unshare --pid --fork --mount-proc true 2>/dev/null || skip "needs pid namespaces"; }
