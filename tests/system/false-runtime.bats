#!/usr/bin/env bats
# What comes from a diagnostics socket is untrusted. Here it comes from tests/support/false-runtime.c.
# Also runs under the sanitizers.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service

setup() { cd "$BATS_TEST_TMPDIR" || return; }
teardown() { stop_services; }

# The reply that opens a session.
accept() { printf 'DOTNET_IPC_V1\0\x1c\0\xff\0\0\0\1\0\0\0\0\0\0\0'; }

# A stream's start, in which the clock ticks in nanoseconds from 0.
begin() {
    accept
    printf 'Nettrace\x14\0\0\0!FastSerialization.1\5\5\1\4\0\0\0\4\0\0\0\5\0\0\0Trace\6'
    head -c 24 /dev/zero
    printf '\0\xca\x9a\x3b\0\0\0\0\x08\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0'
}

as_runtime() { exec false-runtime "$@" >socket; }

start_runtime() {
    rm -f socket
    background as_runtime "$@"
    APP=$!
    eventually test -s socket
}

# fails WORDS [OPTION...]
fails() {
    rm -rf capture
    run -1 timeout 60 pausetrace record --source eventpipe --kernel none --pid "$APP" -o capture "${@:2}"
    [[ $output == *"$1"* ]]
}

@test "an answer that is no runtime's, of any size, is refused" {
    start_runtime answer close
    echo 'HTTP/1.1 400 Bad Request' >answer
    fails "is not a .NET runtime's"
    printf 'DOTNET_IPC_V1\0\xff\xff\xff\0\0\0' >answer
    fails "is not a .NET runtime's"
    printf 'DOTNET_IPC_V1\0\x18\0\xff\xff\0\0\5\x40\0\x80' >answer
    fails 'refuses an EventPipe session (0x80004005)'
    accept | head -c 24 >answer
    fails 'does not answer'
}

@test "a stream that is no runtime's ends the recording" {
    start_runtime answer
    { accept && yes | head -c 1000; } >answer
    fails "not a runtime's event stream"
    { begin && printf '\6\5\5\1\2\0\0\0\2\0\0\0\x0a\0\0\0EventBlock\6\xff\xff\xff\x7f'; } >answer
    fails "not a runtime's event stream"
}

@test "a link in the socket's place is not followed" {
    accept >answer
    start_runtime answer
    mv "$(<socket)" moved
    ln -s moved "$(<socket)"
    run -1 pausetrace doctor --pid "$APP"
    [[ $output == *'is no longer the diagnostics socket'* ]]
}

@test "another process's socket in its place is sent nothing" {
    : >answer
    start_runtime answer
    other=$(<socket)
    start_runtime answer
    mv "$other" "$(<socket)"
    fails 'is no longer the diagnostics socket'
}

@test "silence, and a stream that ignores the request to stop, are waited for only so long" {
    needs_full
    : >answer
    start_runtime answer
    fails 'does not answer'

    begin >answer
    # The first block has moved the stream to a multiple of four bytes, where the others keep it.
    printf '\6\5\5\1\2\0\0\0\2\0\0\0\6\0\0\0Others\6\0\0\0\0' >>answer
    printf '\6\5\5\1\2\0\0\0\2\0\0\0\7\0\0\0Another\6\0\0\0\0%.0s' {1..1000} >again
    start_runtime answer again
    run -0 timeout 60 pausetrace record --source eventpipe --kernel none --pid "$APP" --duration 1s -o endless
    [[ $output == *"clock is not this host's"* ]]
}
