#!/usr/bin/env bats
# Real containers under podman and a real systemd under systemd-nspawn, with the recipes of docs/production.md.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service
load ../support/images

CHISELLED=(--read-only --tmpfs '/tmp:mode=1777' --user 1654 --cap-drop all)
BUSY=(collect gcs=100000 ranges=1000 sleep_ms=20)

make_images() {
    cover_podman_store
    cd "$BATS_FILE_TMPDIR" || return
    begin_tree tree net8.0
    add_libraries tree tree/app/{workload,libcoreclr.so,libclrjit.so,libSystem.Native.so}
    import_tree tree chiselled "${BUSY[@]}"
    add_libraries tree "$PROFILER"
    cp "$BUILD/tests/bin/neighbour" tree
    import_tree tree app-image "${BUSY[@]}"
}

setup() {
    needs_podman
    needs_dotnet 8
    [[ -d $BATS_FILE_TMPDIR/tree ]] || make_images
    cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
    [[ -d $BATS_FILE_TMPDIR/tree ]] || return 0
    docker rm --force --ignore --time 0 app ci-runner >/dev/null
    if [[ -n ${MACHINE-} ]] && ! has_ended "$MACHINE"; then
        kill "$MACHINE"
        eventually has_ended "$MACHINE"
    fi
    stop_services
}

needs_build() { [[ -x $WORKLOADS/$1/workload ]] || skip "needs scripts/build-workloads $1"; }

is_ready() { docker logs app 2>&1 | grep -q '^ready'; }

# Runs an image as `app`, whose process is then $APP.
start_app() {
    docker run --detach --name app "$@" >/dev/null
    eventually is_ready
    APP=$(docker inspect -f '{{.State.Pid}}' app)
}

# Records for a moment with no options, and expects a run of GCs with no gap, from that source.
record_from() {
    rm -rf capture
    pausetrace record --pid "$APP" --duration "${2:-1s}" -o capture 2>recorder.log
    holds capture/capture.json --arg source "$1" '.source == $source'
    report capture
    holds report.json '[.pauses[].gcs[].number] | length > 1 and . == [range(.[0]; .[-1] + 1)]'
}

@test "a read-only, chiselled container that is not root's is recorded as it is" {
    start_app "${CHISELLED[@]}" chiselled
    run -0 pausetrace doctor --pid "$APP"
    [[ $output == *'.NET 8.0.'*'container          app'*'profiler library'*liblttng-ust.so.1*"LTTng's socket"* ]]
    record_from eventpipe
    holds report.json "all(.pauses[]; .pid == 1 and .host_pid == $APP)"
    run ! grep -E 'pausetrace|lttng' "/proc/$APP/maps"
}

@test "its quota is named" {
    needs_perf
    start_app "${CHISELLED[@]}" --cpu-period 25000 --cpu-quota 5000 chiselled collect gcs=100000 ranges=400000
    record_from eventpipe 3s
    holds report.json '[.pauses[] | select(.verdict == "throttled" and (.unfinished | not))]
        | any(.quota_us == 5000 and .period_us == 25000)'
}

@test "NativeAOT is recorded if it was built with event support, and is told so if it was not" {
    for kind in aot aot-silent; do
        needs_build $kind
        begin_tree $kind $kind
        add_libraries $kind $kind/app/workload
        import_tree $kind $kind "${BUSY[@]}"
    done
    start_app "${CHISELLED[@]}" aot
    record_from eventpipe
    grep 'it is NativeAOT' recorder.log
    docker rm --force --time 0 app

    start_app "${CHISELLED[@]}" aot-silent
    run -1 pausetrace record --pid "$APP" -o refused
    [[ $output == *'NativeAOT'*'EventSourceSupport=true'* ]]

    run -0 pausetrace record -o command -- "$WORKLOADS/aot/workload" collect gcs=30 ranges=10 sleep_ms=20
    [[ $output == *'using EventPipe'*NativeAOT* ]]
    report command
    reports_gcs 28 30
}

@test "musl is recorded, and not told to mount what cannot load" {
    needs_build musl
    loader=$(find /lib/ -maxdepth 1 -name 'ld-musl-*.so.1')
    [[ -n $loader ]] || skip "needs musl"
    begin_tree tree musl
    mkdir tree/lib
    cp -L "$loader" "$BUILD/tests/bin/libmusl-shim.so" "$(cc -print-file-name=libstdc++.so.6)" \
        "$(cc -print-file-name=libgcc_s.so.1)" tree/lib
    for name in $(ldd "$(cc -print-file-name=libstdc++.so.6)" | grep -oE 'ld-linux[^ ]*'); do
        ln -s "${loader##*/}" "tree/lib/$name"
    done
    import_tree tree musl "${BUSY[@]}"
    start_app "${CHISELLED[@]}" --env LD_PRELOAD=/lib/libmusl-shim.so musl
    record_from eventpipe
    grep 'it runs on musl' recorder.log
    run -0 pausetrace doctor --pid "$APP"
    [[ $output == *', musl'* && $output != *mount* ]]
}

# The recipe's last line records until it is stopped, so it is made to end, and to take every pause as long.
follow_docker_recipe() {
    # shellcheck disable=SC2317 # the recipe calls it
    sudo() { eventually is_ready && "${@/50ms/1us}" --duration 1s -o "$CAPTURE" 2>"$CAPTURE.log"; }
    CAPTURE=$1 eval "$(recipe Docker | tail -n "$2")"
    report "$1"
    holds report.json '.pauses != [] and any(.pauses[].gcs[]; .moved_ranges > 0)'
    run ! grep 'using EventPipe' "$1.log"
}

has_no_daemon() { ! lttng --no-sessiond list >/dev/null 2>&1; }

@test "the Docker recipe holds, and the profiler is found again by the next session daemon" {
    follow_docker_recipe first +1
    eventually has_no_daemon
    follow_docker_recipe second 1
}

@test "a container that started with the profiler, before any daemon, is woken" {
    eventually has_no_daemon
    start_app --env-file <(pausetrace env) -v "$PROFILER:$PROFILER:ro" -v /var/run/lttng:/var/run/lttng app-image
    record_from profiler
}

@test "one that has no /dev/shm falls back" {
    start_app --ipc none --read-only -v "$PROFILER:$PROFILER:ro" -v /var/run/lttng:/var/run/lttng --user 1654 app-image
    record_from eventpipe
    grep 'it cannot write to /dev/shm' recorder.log
}

@test "BPF and perf name the container that took the CPU from another, after it is gone" {
    needs_bpf
    needs_perf
    read -r cpu _ < <(allowed_cpus)
    start_app -v "$PROFILER:$PROFILER:ro" -v /var/run/lttng:/var/run/lttng app-image \
        collect gcs=100000 ranges=400000 sleep_ms=20
    docker run --detach --name ci-runner --entrypoint /neighbour app-image cc1
    for _ in 1 2 3; do docker exec --detach ci-runner /neighbour cc1; done
    for pid in "$APP" $(docker top ci-runner hpid | tail -n +2); do taskset --all-tasks --cpu-list --pid "$cpu" "$pid"; done
    pausetrace record --pid "$APP" --kernel bpf,perf --duration 2s -o capture
    docker rm --force --time 0 ci-runner
    for evidence in bpf perf; do
        report --evidence $evidence capture
        holds report.json --arg evidence $evidence 'any(.pauses[]; .evidence == $evidence and .pid == 1)
            and any(.summary.culprit_groups[]; .name == "4 cc1 processes in the container ci-runner")'
    done
}

in_machine() { nsenter --target "$INIT" --all "$@"; }
has_captures() { (($(find "/proc/$INIT/root/var/lib/pausetrace" -path '*/pause-*/capture.json' -printf '%h\n' 2>/dev/null | xargs -r dirname | sort -u | wc -l) >= $1)); }

# This machine's /usr, with an /etc that has only the two units.
make_machine() {
    local units=machine/etc/systemd/system
    mkdir -p $units/app.service.wants machine/{usr,opt}
    for link in bin sbin lib lib64; do ln -s usr/$link machine/$link; done
    cp -L /etc/{os-release,passwd,group} machine/etc
    tr -d - </proc/sys/kernel/random/uuid >machine/etc/machine-id
    cp -a "$BUILD"/{bin,lib*} "$WORKLOADS/net8.0" machine/opt
    printf '[Unit]\nDefaultDependencies=no\n[Service]\nPrivateTmp=yes\nExecStart=/opt/net8.0/workload %s\n' \
        'collect gcs=100000 ranges=2000000 sleep_ms=300' >$units/app.service
    recipe systemd >$units/app-pauses.service
    ln -s ../app-pauses.service $units/app.service.wants
    mkdir $units/app-pauses.service.d
    printf '[Unit]\nDefaultDependencies=no\n[Service]\nEnvironment=PATH=/opt/bin:/usr/bin\nStandardError=append:/log\n' \
        >$units/app-pauses.service.d/test.conf
}

@test "the systemd recipe records each start of its service, at the first try" {
    needs_command systemd-nspawn
    [[ -L /bin ]] || skip "needs a merged /usr"
    make_machine
    background systemd-nspawn --directory machine --bind-ro /usr --boot --private-network --register=no --keep-unit \
        --console=pipe --link-journal=no --capability=CAP_IPC_LOCK -- systemd.unit=app.service >nspawn.log 2>&1 </dev/null
    MACHINE=$!
    eventually child_named "$MACHINE" systemd >init
    INIT=$(<init)
    for starts in 1 2 3 4; do
        eventually has_captures $starts
        [[ $(in_machine systemctl show -P NRestarts app-pauses.service) == 0 ]]
        ((starts == 4)) || in_machine systemctl restart app.service
    done
    in_machine systemctl stop app.service
    run ! grep -E 'using EventPipe|diagnostics|not a .NET process' machine/log
    report machine/var/lib/pausetrace
    holds report.json '[.processes[].pid] | unique | length == 4'
}
