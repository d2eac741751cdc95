#!/usr/bin/env bats
# `pausetrace record --pid`: what it records, what it leaves behind, and when it refuses.

load ../support/service-tests

setup() {
    prepare_test
    start_sessiond
}

# Records three full GCs of a process, and checks that they are the ones it counted.
record_gcs() {
    start_recorder record --kernel none "$@"
    order full 3
    end_recorder
    report "${@: -1}"
    reports_gcs $(($(answer gcs) - 2)) "$(answer gcs)"
    holds report.json '[.pauses[].gcs[]] | last | .ranges_complete and .moved_ranges >= 1000'
}

refuses() {
    run -1 pausetrace record --source profiler --kernel none -o refused --duration 1s "${@:2}"
    [[ $output == *"$1"* && ! -e refused ]]
}

# Runs the workload as pid 1, with a /tmp of its own, after a line of shell that changes its mounts.
start_container() {
    start_service unshare --pid --fork --kill-child --mount --mount-proc sh -c \
        "mount -t tmpfs tmpfs /var/tmp && $1 && TMPDIR=/var/tmp exec \"\$0\" obey" "$(workload)"
    HOST_PID=$(child_named "$SERVICE" workload)
}

@test "callbacks turn background GC off only while attached, and the process can be attached to again" {
    start_service "$(workload)" obey
    start_recorder record --kernel none --ranges callbacks --pid "$APP" -o first
    grep 'turns background GC off' recorder.log
    order background
    [[ $(answer background) == false ]]
    end_recorder
    has_no_profiler_thread "$APP"
    has_no_session
    runs_in_background() { order background && [[ $(answer background) == true ]]; }
    eventually runs_in_background

    record_gcs --pid "$APP" -o second
    end_service
}

@test "each runtime can be attached to" {
    needs_full
    for major in 6 8 9; do
        needs_dotnet $major
        start_service "$(workload $major)" obey
        record_gcs --pid "$APP" -o "capture$major"
        end_service
    done
}

@test "--duration ends the recording, and so does the end of the process" {
    needs_full
    start_service "$(workload)" obey
    pausetrace record --kernel none --pid "$APP" --duration 100ms -o timed
    holds timed/capture.json --argjson pid "$APP" '.finished and .pid == $pid'
    start_recorder record --kernel none --pid "$APP" -o whole
    end_service
    eventually has_ended "$RECORDER"
    wait "$RECORDER"
}

@test "of two processes that started with the profiler, only the one named is recorded" {
    mapfile -t variables < <(pausetrace env)
    background env "${variables[@]}" "$(workload)" collect gcs=10000 ranges=10 sleep_ms=20
    start_service env "${variables[@]}" DOTNET_EnableDiagnostics_IPC=0 "$(workload)" obey
    record_gcs --pid "$APP" -o capture
    holds report.json --argjson pid "$APP" '[.pauses[].pid] | unique == [$pid]'
    end_service
}

@test "a refusal names its cause" {
    background sleep 100
    other=$!
    refuses 'there is no process' --pid "$(</proc/sys/kernel/pid_max)"

    start_service env DOTNET_EnableDiagnostics=0 "$(workload)" obey
    refuses 'diagnostics turned off (DOTNET_EnableDiagnostics=0)' --pid "$APP"
    end_service

    start_service env TMPDIR="$PWD" CORECLR_ENABLE_NOTIFICATION_PROFILERS=1 "$(workload)" obey
    refuses 'would silence' --pid "$APP" --ranges callbacks
    refuses 'cannot read the profiler library /absent.so' --pid "$APP" --profiler-path /absent.so
    echo text >broken.so
    refuses 'cannot load the profiler library' --pid "$APP" --profiler-path broken.so
    start_recorder record --kernel none --pid "$APP" -o capture
    refuses 'slot is taken' --pid "$APP"
    rm dotnet-diagnostic-*
    end_recorder
    refuses 'the diagnostics socket of process' --pid "$APP"
    end_service
    refuses 'is not a .NET process' --pid "$other"
}

@test "root attaches to another user's process, and writes nothing through that user's paths" {
    needs_root
    publish
    PATH=$PUBLIC/bin:$PATH
    start_service "${AS_NOBODY[@]}" "$PUBLIC/app/workload" obey
    mkdir elsewhere
    "${AS_NOBODY[@]}" ln -s "$PWD/elsewhere" "$PUBLIC/home/link"
    "${AS_NOBODY[@]}" mkdir "$PUBLIC/home/own" "$PUBLIC/home/logs"
    refuses "another user's link" --pid "$APP" -o "$PUBLIC/home/link/capture"
    refuses 'belongs to another user' --pid "$APP" -o "$PUBLIC/home/own"

    # The user moves the folder while it is written, and leaves a link in its place.
    start_recorder record --pid "$APP" -o "$PUBLIC/home/logs/capture"
    mkdir elsewhere/capture
    "${AS_NOBODY[@]}" mv "$PUBLIC/home"/{logs,moved}
    "${AS_NOBODY[@]}" ln -s "$PWD/elsewhere" "$PUBLIC/home/logs"
    order full 2
    end_recorder
    end_service
    [[ -z $(ls -A elsewhere/capture) ]]
    report "$PUBLIC/home/moved/capture"
    reports_gcs "$(answer gcs)" "$(answer gcs)"
    [[ -z $(find "$PUBLIC/home/moved/capture" -perm /077 -o ! -user root) ]]
}

@test "an ordinary user attaches to its own process, and not to root's" {
    needs_full
    needs_root
    publish
    cd "$PUBLIC/home"
    background sleep 100
    run -1 "${AS_NOBODY[@]}" ../bin/pausetrace record --pid $!
    [[ $output == *'no permission'* ]]

    start_service "${AS_NOBODY[@]}" ../app/workload obey
    order load 1
    "${AS_NOBODY[@]}" ../bin/pausetrace record --kernel none --pid "$APP" --duration 200ms -o capture
    report capture
    holds report.json --argjson pid "$APP" '[.processes[].pid] == [$pid]'
    end_service
}

@test "from the host into a container that has the profiler at a path of its own" {
    needs_namespaces
    local folder=${PROFILER%/*}
    start_container "cp -r '$folder' /var/tmp/tools && mount -t tmpfs tmpfs '$folder'"
    ((APP == 1))
    refuses 'cannot read the profiler library' --pid "$HOST_PID"
    record_gcs --pid "$HOST_PID" --profiler-path /var/tmp/tools/libpausetrace-profiler.so -o capture
    holds report.json '[.pauses[].pid] | unique == [1]'
    end_service
}

@test "a container without LTTng's socket is refused before anything is loaded into it" {
    needs_namespaces
    start_container 'mount -t tmpfs tmpfs /run/lttng'
    refuses "cannot reach LTTng's socket" --pid "$HOST_PID"
    run ! grep pausetrace-profiler "/proc/$HOST_PID/maps"
    end_service
}

# The page faults of the children that it has waited for, as the kernel counts them.
forked_faults() { sed 's/.*) //' "/proc/$1/stat" | cut -d ' ' -f 9; }

@test "a first attach does not fork a container's process, which also finds the next daemon" {
    needs_namespaces
    start_service unshare --mount sh -c 'mount -t tmpfs tmpfs /dev/shm && exec "$0" obey' "$(workload)"
    before=$(forked_faults "$APP")
    record_gcs --pid "$APP" -o first
    (($(forked_faults "$APP") == before))
    [[ $(ls "/proc/$APP/root/dev/shm") == *lttng-ust-wait-*-0 ]]

    if [[ -n ${PAUSETRACE_FULL-} ]]; then
        daemon=$(</run/lttng/lttng-sessiond.pid)
        kill "$daemon"
        eventually has_ended "$daemon"
        record_gcs --pid "$APP" -o second
    fi
    end_service
}

@test "a container that cannot write to /dev/shm is refused before anything is loaded into it" {
    needs_namespaces
    start_container 'mount -t tmpfs -o ro tmpfs /dev/shm'
    refuses 'Give it a /dev/shm' --pid "$HOST_PID"
    run ! grep pausetrace-profiler "/proc/$HOST_PID/maps"
    end_service
}

@test "a container that lacks the profiler's libraries is told which" {
    needs_namespaces
    library=$(ldd "$PROFILER" | awk '$1 == "liblttng-ust.so.1" { print $3 }')
    start_container "mount --bind /dev/null '$library'"
    refuses "$library" --pid "$HOST_PID"
    [[ $output != *libc.so* && $output != *liblttng-ust-common* ]]
    end_service
}

@test "a process whose runtime has yet to start is waited for" {
    # shellcheck disable=SC2016
    background sh -c 'sleep 0.5; exec "$0" collect gcs=100000 ranges=10 sleep_ms=20 >out' "$(workload)"
    pausetrace record --kernel none --pid $! --duration 100ms -o capture
    report capture
    holds report.json --argjson pid $! '[.processes[].pid] == [$pid]'
}

@test "callbacks are refused beside a profiler that the environment does not name" {
    start_service env LD_PRELOAD="$BUILD/tests/bin/librival.so" "$(workload)" obey
    refuses 'librival.so, which --ranges callbacks would silence' --pid "$APP" --ranges callbacks
    end_service
}

@test "a few cycles under load leave nothing behind" {
    "$ROOT/tests/soak/attach" 3
}
