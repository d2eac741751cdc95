# shellcheck shell=bash
# Other groups' rows again, recorded from outside a container that has nothing of ours, and so through EventPipe.

# shellcheck source=../../support/service.bash
source "$ROOT/tests/support/service.bash"

enter_unprepared() {
    # shellcheck disable=SC2016
    exec unshare --pid --fork --kill-child --mount --mount-proc --ipc --net sh -c '
        for folder in /var/tmp /run /dev/shm "$0"; do mount -t tmpfs tmpfs "$folder" || exit; done
        TMPDIR=/var/tmp exec "$@"' "$(dirname "$PROFILER")" "$@" \
        <gate >gcs.json
}

# Stands in for `record`, and leaves out its options. The workload waits until the recorder has attached.
record_unprepared() {
    local container gate
    while [[ $1 != -- ]]; do shift; done
    rm -f gate recorder.log && mkfifo gate
    enter_unprepared "${@:2}" await=1 &
    container=$!
    exec {gate}>gate
    eventually child_named "$container" workload >host-pid
    pausetrace record --pid "$(<host-pid)" -o capture 2>recorder.log {gate}>&- &
    RECORDER=$!
    eventually has_begun
    exec {gate}>&-
    wait "$container"
    wait "$RECORDER"
    holds capture/capture.json '.source == "eventpipe"'
}

in_unprepared_container() { eval "in_unprepared_container_with ${ROW_COMMAND[$1]}"; }

in_unprepared_container_with() {
    needs_pid_namespaces
    needs_perf
    # shellcheck disable=SC2317 # the row calls it
    record() { record_unprepared "$@"; }
    "$@"
}

while IFS='|' read -r name expected; do
    row "eventpipe-$name" "the row \`$name\`, through EventPipe" "$expected" in_unprepared_container "$name"
done <<'END'
quiet|`gc`
neighbour|`runqueue`, that process
server-both|`runqueue`, one of them
server-one|`runqueue`, one of them; its heap is late
quota|`throttled`, with the quota
quota-neighbour|`throttled`; no throttled time is charged to it
quota-server|`throttled`
survivors|`survivors`
cards|`cards`
stacks|`stacks`
handles|`handles`
dependent-handles|`dependent_handles`
finalization|`finalization`
pinning|`pinning`
imbalance|`imbalance`
END

# Only the profiler can count a thread's page faults within a pause.
row eventpipe-page-faults 'the row `page-faults`, through EventPipe' '`unknown`, and no other cause' \
    in_unprepared_container_with cause_row workstation page_faults unknown
