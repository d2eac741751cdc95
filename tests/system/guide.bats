#!/usr/bin/env bats
# Each way through docs/guide.md runs as it is written, but for the process's id and the times.

load ../support/common
load ../support/quotes
load ../support/service

setup() {
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
}

teardown() { stop_services; }

# blocks LANGUAGE HEADING: the lines of the blocks under the headings that match, with "# N" before the Nth.
blocks() {
    awk -v open="\`\`\`$1" -v heading="$2" '
        /^#/ { wanted = $0 ~ heading }
        /^```/ { inside = wanted && $0 == open; if (inside) print "# " ++count; next }
        inside' "$ROOT/docs/guide.md"
}

# follow HEADING [N]: runs its Nth block of commands, or all of them, into the file `output`.
follow() {
    blocks sh "$1" | awk -v only="${2-}" '/^# / { block = $2; next } only == "" || block == only' |
        sed -E "s/^sudo //; s/4013/${APP-}/; s/(--duration) (60s|8h)/\1 1s/; s/00:01:00/00:00:02/
            s/(--slower-than) 50ms/\1 1us/; s/(--fail-over) 50ms/\1 1m/" >commands
    [[ -s commands ]]
    bash -euxo pipefail commands >output
}

# Starts a program that keeps calling GC.Collect, as $APP, behind a command that forks it if one is given.
start_collecting() {
    background "$@" "$(workload)" reasons way=collect objects=500000 gcs=1000000 pid_file="$PWD/pid" >/dev/null
    APP=$!
    eventually test -s pid
    (($# == 0)) || APP=$(children_of "$APP" | xargs)
}

blames_the_call() {
    report "$1"
    holds report.json 'any(.findings[]; .advice == "Remove the call to GC.Collect.")'
}

@test "a service on a host is recorded for a while, and by waiting for long pauses" {
    start_collecting
    follow 'On a host' 1
    grep -w "$APP" output
    blames_the_call before
    mv before first
    follow 'On a host' 2
    blames_the_call before
}

@test "a service in a container is recorded from the host" {
    needs_root
    unshare --pid --fork --mount-proc true || skip "needs namespaces"
    start_collecting unshare --pid --fork --kill-child --mount-proc
    follow 'In a container'
    grep -w "$APP" output
    blames_the_call before
    holds report.json '.processes[0].pid == 1'
}

@test "dotnet-trace's file gives that finding too, though it cannot rule out a heap dump" {
    needs_full
    needs_command dotnet-trace
    start_collecting
    follow 'nettrace file'
    report before.nettrace
    holds report.json 'any(.findings[]; .advice // "" | startswith("If the program calls GC.Collect, remove the call."))'
}

@test "a program that is started for the purpose gives the guide's finding, and the fix removes it" {
    mkdir bin
    printf '#!/bin/sh\nexec "%s" reasons way=budget steps=5000 objects=1\n' "$(workload)" >bin/dotnet
    chmod +x bin/dotnet
    PATH=$PWD/bin:$PATH
    DOTNET_GCgen0size=4000000 follow 'On a host' 3
    mv before after
    DOTNET_GCgen0size=100000 follow 'On a host' 3

    follow '^## [2-5]'
    [[ -s gc.html ]]
    blocks text . | grep -v '^# ' | is_quoted_from output
    report --baseline before after
    holds report.json 'any(.baseline.findings[]; .kind == "small_budget") and all(.findings[]; .kind != "small_budget")'
}
