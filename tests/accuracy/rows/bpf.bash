# shellcheck shell=bash
# What BPF adds, and the containers of culprits. `scripts/accuracy --kernel bpf` runs the other rows with it.

with_kernel() {
    # shellcheck disable=SC2034 # record_traced reads it
    KERNEL=$1
    "${@:2}"
}

row bpf-neighbour 'a neighbour, `--kernel bpf,perf`' '`runqueue`, that process; both agree' \
    with_kernel bpf,perf row_neighbour
row bpf-straggler 'a thread that is never switched out, `--kernel bpf`' '`straggler`; the thread is named' \
    with_kernel bpf row_straggler
row bpf-quota 'the quota and a neighbour, `--kernel bpf`' '`throttled`' with_kernel bpf row_quota_neighbour

row bpf-stopped 'stop signals, `--kernel bpf`' '`blocked`, at a stack of reason `stopped`' with_kernel bpf sleep_stopped
sleep_stopped() {
    workstation steady
    PROGRAM=(taskset -c "$OTHER_CPU" stutter "${PROGRAM[@]}")
    record_traced
    given slept
    judge_verdict blocked '([.blocked_stacks[] | select(.reason == "stopped").ns] | add) >= 0.9 * .parts_ns.blocked'
}

row bpf-disk-faults "the GC's code is read from disk, \`--kernel bpf\`" 'a stack of reason `mapped_file`' \
    with_kernel bpf row_disk_faults 'any(.blocked_stacks[]; .reason == "mapped_file")'

row build-bpf 'four neighbours in one container, `--kernel bpf`' '`runqueue`; one group, with its cgroup' \
    with_kernel bpf build_in_container
row build-perf 'the same, `--kernel perf`' '`runqueue`; one group, with its cgroup' with_kernel perf build_in_container

# The cgroup and its processes are gone before the report is made.
build_in_container() {
    local id=5f2b8c1d9e3a47b6a0c4d8e2f6a1b5c9d3e7f0a4b8c2d6e1f5a9b3c7d0e4f8a2 folder
    [[ -n $CGROUP ]] || skip "needs root and a cgroup with the cpu controller"
    folder=$CGROUP/docker-$id.scope
    mkdir "$folder"
    # shellcheck disable=SC2064
    trap "stop_background; [[ ! -d $folder ]] || eventually rmdir $folder" EXIT
    for _ in 1 2 3 4; do
        neighbour_on "$CPU"
        echo "$!" >"$folder/cgroup.procs"
    done
    workstation steady
    record_traced
    kill "${BACKGROUND[@]}"
    eventually rmdir "$folder"
    pausetrace report --format json capture | tee extra.json >report.json
    given waited_for_neighbours
    judge_verdict runqueue "blames_neighbour and .culprits[0].container == \"${id:0:12}\"
        and (.culprits[0].cgroup | endswith(\"/${CGROUP##*/}/${folder##*/}\"))
        and (\$extra[0].summary.culprit_groups[0] | [.comm, .processes, .container]) == [\"backup\", 4, \"${id:0:12}\"]
        and any(\$extra[0].findings[]; .text | contains(\"4 backup processes in the container ${id:0:12}\"))"
}
