# shellcheck shell=bash
# Container images made from this machine's own files, and podman to run them. Needs common.bash, and `isolate` as root.

needs_podman() {
    needs_full
    needs_root
    needs_command podman
    needs_command runc
    unshare --mount --pid --net --fork true 2>/dev/null || skip "needs namespaces"
    [[ -n ${PAUSETRACE_ISOLATED-} ]] || skip "needs tests/support/isolate, to keep podman's store apart"
}

# An empty store, in the usual places, which only this mount namespace sees.
cover_podman_store() {
    local folder
    for folder in /var/lib/containers /run/containers /run/libpod /run/runc; do
        mkdir -p $folder && mount -t tmpfs tmpfs $folder
    done
}

# These options let it run in a virtual machine with no systemd and no network, under either version of cgroups.
docker() {
    local options=(--cgroup-manager cgroupfs --events-backend none --runtime runc --storage-driver vfs)
    [[ $1 != run ]] || set -- run --network none --ulimit nofile=20000:20000 --ulimit nproc=4096:4096 "${@:2}"
    podman "${options[@]}" "$@" 3>&-
}

# add_libraries TREE FILE...: copies in the libraries that the files need, each at its own path.
add_libraries() {
    ldd "${@:2}" | grep -oE '(=> |^\s)/[^ ]+' | grep -oE '/.*' | sort -u | xargs cp -Lu --parents -t "$1"
}

# begin_tree TREE BUILD: a folder of build/workloads as /app, and no shell, package manager or user.
begin_tree() {
    mkdir -p "$1/app" && mkdir -m 1777 "$1/tmp"
    cp -a "$WORKLOADS/$2/." "$1/app"
    chmod -R a+rX "$1"
}

# import_tree TREE NAME ARGUMENT...: an image that runs /app/workload.
import_tree() {
    tar -C "$1" -c . | docker import --quiet --change 'ENTRYPOINT ["/app/workload"]' \
        --change "CMD $(jq -cn '$ARGS.positional' --args "${@:3}")" - "$2" >/dev/null
}

# The first block of code under a heading of docs/production.md.
recipe() {
    awk -v heading="### $1" '
        /^##/ { inside = $0 == heading }
        inside && /^```/ { open = !open; count += open; next }
        inside && open && count == 1' "$ROOT/docs/production.md"
}
