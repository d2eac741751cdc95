#!/usr/bin/env bats
# `follow`, against the addresses that a program reads for itself before and after its GCs.

bats_require_minimum_version 1.5.0
load ../support/common

setup_file() {
    [[ -x $(workload) ]] || return 0
    cd "$BATS_FILE_TMPDIR" || return
    start_sessiond
    pausetrace record -o cap --ranges events --kernel none -- "$(workload)" addresses objects=300 >truth.json
}

setup() {
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
    CAP=$BATS_FILE_TMPDIR/cap TRUTH=$BATS_FILE_TMPDIR/truth.json
}

# follow TRUTH CAPTURE [ARGUMENT...] goes through the GCs that the workload counted.
follow() {
    pausetrace follow --from-gc "$(jq .from_gc "$1")" --to-gc "$(jq .to_gc "$1")" --format json "${@:2}"
}

# Every survivor is where the program found it, both ways, and nothing that lives is called collected.
check_addresses() {
    local truth=$1
    shift
    jq -r '.objects[].before' "$truth" | follow "$truth" "$@" >forward.json
    holds forward.json --slurpfile truth "$truth" '[.addresses, $truth[0].objects] | transpose | map(add)
        | all(.from == .before and if .after then .to == .after
              else .state == "collected" and .to == null end)
          and any(.kind == "small" and .state == "moved") and any(.kind == "large" and .state == "moved")
          and any(.kind == "small" and .state == "collected") and any(.kind == "large" and .state == "collected")
          and all(.[] | select(.after and (.kind | test("pinned|frozen"))); .state == "unmoved" and .path == [])
          and all(.[] | select(.state == "moved"); .path[-1].to == .to)'
    jq -r '.objects[].after // empty' "$truth" | follow "$truth" --backward "$@" >backward.json
    holds backward.json --slurpfile truth "$truth" '[.addresses[].to] == [$truth[0].objects[] | select(.after).before]'
}

# check_runtime MAJOR RANGES:SERVER...
check_runtime() {
    local form
    needs_dotnet "$1"
    for form in "${@:2}"; do
        echo ".NET $1, $form"
        rm -rf capture
        DOTNET_gcServer=${form#*:} DOTNET_GCDynamicAdaptationMode=0 pausetrace record -o capture \
            --ranges "${form%:*}" --kernel none -- "$(workload "$1")" addresses >truth.json
        holds truth.json '.objects | length >= 3000'
        check_addresses truth.json capture
    done
}

@test "real addresses on .NET 10, from both sources and in both GC modes" { check_runtime 10 callbacks:0 events:1; }
@test "real addresses on .NET 6, whose heap has segments" { check_runtime 6 callbacks:1 events:0; }

@test "real addresses in the other pairings, and on .NET 8 and 9" {
    needs_full
    check_runtime 10 callbacks:1 events:0
    check_runtime 6 callbacks:0 events:1
    check_runtime 8 {callbacks,events}:{0,1}
    check_runtime 9 {callbacks,events}:{0,1}
}

@test "real addresses from one tracepoint a range, and across a background GC" {
    pausetrace record -o plain --per-range --ranges callbacks --kernel none -- "$(workload)" addresses >truth.json
    check_addresses truth.json plain
    pausetrace record -o background --ranges events --kernel none -- "$(workload)" addresses plan=0,compact,background,1 >truth.json
    check_addresses truth.json background
}

@test "where ranges are missing the answer is unknown" {
    jq -r '.objects[].before' "$TRUTH" >addresses
    cp -r "$CAP" torn
    find torn -name 'ranges_*' -delete
    follow "$TRUTH" torn <addresses >torn.json
    holds torn.json '.addresses != [] and all(.addresses[]; .state == "unknown" and .to == null)'

    pausetrace record -o off --ranges off --kernel none -- "$(workload)" addresses objects=30 >truth.json
    jq -r '.objects[].before' truth.json | follow truth.json off >off.json
    holds off.json '.addresses != [] and all(.addresses[]; .state == "unknown" and .to == null)'
}

@test "of several processes, one must be chosen" {
    pausetrace record -o two --ranges events --kernel none -- sh -c '"$0" addresses >first.json & echo $! >first.pid; wait; "$0" addresses >second.json' "$(workload)"
    run -1 follow first.json two 0x10
    [[ $output == *"several processes"*"--pid"*"$(<first.pid)"* ]]
    check_addresses first.json two --pid "$(<first.pid)"
    check_addresses second.json two --process 1
    run -1 follow first.json two --pid 1 0x10
    [[ $output == *"no GC of that process"* ]]
}

@test "addresses are taken as people paste them" {
    local address padded
    address=$(jq -r 'first(.objects[] | select(.after and .after != .before)).before' "$TRUTH")
    padded=$(printf %016X "$address")
    printf '\xef\xbb\xbf%s\r\n\r\n  %s\t\n0X%s\n%s`%s\n\n%s' \
        "$address" "${address#0x}" "$padded" "${padded:0:8}" "${padded:8}" "000${padded,,}" >pasted
    follow "$TRUTH" "$CAP" "$address" | jq '.addresses[0]' >one.json
    holds one.json '.state == "moved"'

    follow "$TRUTH" "$CAP" <pasted >all.json
    holds all.json --slurpfile one one.json '.addresses == [range(5) | $one[0]]'
    iconv -f UTF-8 -t UTF-16LE pasted | follow "$TRUTH" "$CAP" | cmp - all.json
}

@test "anything else is an error that names the line" {
    for bad in 0x -1 12g4 '10 20' '1`2' '7f`00000000`00000000' 10000000000000000 0x0x10 '10,'; do
        run -2 --separate-stderr follow "$TRUTH" "$CAP" < <(printf '10\r\n\r\n%s\r\n' "$bad")
        # shellcheck disable=SC2154 # run --separate-stderr sets it
        [[ $stderr == *"line 3: '$bad'"* && -z $output ]]
    done
    run -2 follow "$TRUTH" "$CAP" 0xZZ
    [[ $output == *"'0xZZ'"* ]]
    run -1 pausetrace follow --from-gc 1 --to-gc 999 "$CAP" 10
    [[ $output == *"no GC 999"* ]]
    run -2 pausetrace follow --from-gc 3 --to-gc 2 "$CAP" 10
    [[ $output == *"--backward"* ]]
}
