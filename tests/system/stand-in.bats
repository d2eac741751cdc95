#!/usr/bin/env bats
# The profiler under a stand-in for the runtime (tests/support/stand-in.c), which makes the rare cases at will.
# shellcheck disable=SC2030,SC2031 # each test exports commands of its own to the stand-in
# Also runs under the sanitizers.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/profiling

setup() { SCRATCH=$BATS_TEST_TMPDIR; }
teardown() { discard_tracing; }

# The lines of a script.
suspend() { printf 'call 42 %s\ncall 43\n' "${1:-1}"; }
resume() { printf 'call 45\ncall 46\n'; }
gc_start() { echo "event 1 1 $1 ${2:-2} ${4:-0} ${3:-0}"; } # NUMBER GENERATION KIND REASON
region() { echo "event 1 23 $1/1 $2/8 $3/8 $3/8 0/2"; }
work_done() { echo "event 1 205 0/8 1 2 0 0 2"; }
gc_end() { echo "event 1 2 $1 2"; }
# A pause with one GC, whose ranges are the arguments.
gc() { suspend && gc_start "$1" && printf '%s\n' "${@:2}" && work_done && gc_end "$1" && resume; }

# host OPTIONS <SCRIPT
host() { PAUSETRACE_OPTIONS=$1 timeout 60 stand-in "$PROFILER" >"$SCRATCH/output"; }
printed() { diff <(printf '%s\n' "$@") "$SCRATCH/output"; }

@test "the library exports two symbols, needs only LTTng and libc, and cannot be unloaded" {
    [[ $(nm --dynamic --defined-only --just-symbols "$PROFILER" | xargs) == 'DllGetClassObject pausetrace_gate' ]]
    readelf --dynamic "$PROFILER" >"$SCRATCH/dynamic"
    grep -q NODELETE "$SCRATCH/dynamic"
    run ! grep -P 'NEEDED.*\[(?!liblttng-ust|libc\.|ld-linux|libasan|libubsan)' "$SCRATCH/dynamic"
}

@test "a range comes once, with its 64-bit length; a legacy one says if it was clamped" {
    start_tracing 'pausetrace:*'
    { echo load 1 && gc 7 'ranges '{,legacy-}{moved,surviving}' 0x7000 0x3000 '{24,0x100000008}; } | host ranges=callbacks
    stop_tracing
    expect_events 'only("moved_range") | map([.gc, .old_start, .new_start]) | unique' '[[7,"0x7000","0x3000"]]'
    local kind
    for kind in moved surviving; do
        expect_events "only(\"${kind}_range\") | map([.length, .clamped])" '[[24,0],[4294967304,0],[24,0],[4294967295,1]]'
    done
    expect_events 'gcs | map(totals_match_ranges, .ranges_observed)' '[true,1]'
}

@test "with both providers on, each batch comes packed and then range by range" {
    start_tracing 'pausetrace*'
    { echo load 1 && gc 1 'ranges moved 0x10000 0x8000 24 1025' 'ranges legacy-surviving 0x80 0 8'; } | host ranges=callbacks
    stop_tracing
    expect_events 'map(select(.words) | [.event, .count, .legacy])' \
        '[["moved_ranges",512,0],["moved_ranges",512,0],["moved_ranges",1,0],["surviving_ranges",1,1]]'
    expect_events 'map(.event | select(startswith("moved"))) | indices("moved_ranges")' '[0,513,1026]'
    # The shift, 3; then in units of 8 bytes the start, 16 as a zigzag, and the length.
    expect_events 'only("surviving_ranges")[0].words' '["0x12003"]'
}

@test "the costly flag is on only in mid-GC, and never while nobody listens" {
    script() { echo load 1 && echo state && gc 1 state && echo state; }
    local off='mask 10010204 keywords 1 sessions 1'
    script | host ranges=callbacks
    printed "$off" "$off" "$off"
    start_tracing
    script | host ranges=callbacks
    printed "$off" 'mask 10010284 keywords 1 sessions 1' "$off"
}

@test "the costly keyword is on only while somebody listens" {
    start_tracing
    lttng stop by-hand >/dev/null
    coproc PAUSETRACE_OPTIONS=ranges=events stand-in "$PROFILER" 3>&-
    has_keywords() { echo state >&"${COPROC[1]}" && read -r _ _ _ keywords _ <&"${COPROC[0]}" && [[ $keywords == "$1" ]]; }
    echo load 2 >&"${COPROC[1]}"
    has_keywords 1
    lttng start by-hand >/dev/null
    eventually has_keywords 400001
    lttng stop by-hand >/dev/null
    eventually has_keywords 1
    local input=${COPROC[1]} pid=$COPROC_PID
    exec {input}>&-
    wait "$pid"
}

@test "events that are cut short, foreign or repeated are not believed" {
    local range='event 1 22 0 1 0/2 0x5000/8 0x4000/8 64/8'
    start_tracing 'pausetrace:*'
    {
        echo load 2
        printf '%s\n' 'event 2 1 9 0 0 0' 'event 1 1 9 0' 'event 1 22' 'event 1 9999'
        gc 1 "$(gc_start 1)" "$(region 0 0x5000 64)" "$range" "$range" "$(work_done)" "$(region 1 0x4000 64)"
        gc 2 "$(region 0 0x5000 64)" 'event 1 22 0 2 0/2 0x5000/8 0x4000/8 64/8' "$(work_done)" "$(region 1 0x4000 64)"
        gc 3 "$range" "$(work_done)" "$(region 1 0x4000 64)"
    } | host ranges=events
    stop_tracing
    expect_events 'gcs | map([.gc, .begins, .moved_ranges, .ranges_observed])' '[[1,1,1,1],[2,1,0,0],[3,1,1,0]]'
    expect_events 'gcs[0] | [.before, .after]' '[[[0,20480,64]],[[1,16384,64]]]'
}

@test "only a background GC's third pause is called added, whatever DATAS or a growing card table does" {
    local background_pause='bgc 42 7 43 0 45 0 46 0'
    start_tracing
    {
        echo load 2
        suspend && gc_start 1 2 1 && gc_start 2 0 && work_done && gc_end 2 && resume
        suspend 7 && resume
        echo thread 42 7 43 0 45 0 46 0
        echo "$background_pause"
        suspend 7 && resume
        echo "$background_pause"
        gc_end 1
        echo "$background_pause"
    } | host ranges=events
    stop_tracing
    expect_events 'only("resume_begin") | map(.added)' '[0,0,0,0,0,1,0]'
    expect_events 'only("gc_end") | map([.gc, .compacting])' '[[2,1],[1,0]]'
}

@test "the wait for a helper that is to close a session lies inside the pause, where it is reported" {
    start_tracing
    {
        echo load 2
        suspend && gc_start 1 2 1 && resume
        printf '%s\n' 'hold 1' 'bgc 42 7 43 0 45 0 46 0' 'hold 0'
    } | host ranges=auto
    stop_tracing
    expect_events '.[(map(.event) | rindex("suspend_begin")):(map(.event) | rindex("resume_begin"))]
        | only("tracer_time") | any(.duration_ns >= 0.5e6)'
}

@test "what the runtime leaks for ranges is counted by the heap, and from one attach to the next" {
    export STOP='lttng disable-event --userspace --channel all pausetrace:process >/dev/null'
    export START='lttng enable-event --userspace --channel all pausetrace:process >/dev/null'
    # Full GCs of 4,096 heaps, of which 16 MiB pay for 42.
    storm() {
        local number
        for ((number = $1; number < $1 + 50; number++)); do
            suspend && gc_start "$number" && echo event 1 205 0/8 4096 2 0 0 2 && gc_end "$number" && resume
        done
    }
    again() { printf '%s\n' 'shell STOP' await-detach 'shell START' "attach 1 ranges=callbacks$1"; }
    start_tracing pausetrace:process,pausetrace:suspend_begin,pausetrace:gc_end
    export SERVER_GC=1
    { echo attach 1 ranges=callbacks && storm 1 && again && storm 101 && again ,range_limit=off && storm 201; } | host ''
    stop_tracing
    expect_events 'only("gc_end") | map(select(.gc < 200) | .ranges_missing) | group_by(.) | map([.[0], length])
        | .[0][0] == 0 and .[0][1] >= 20 and .[0][1] <= 42 and .[1][0] == 2'
    expect_events 'only("gc_end") | map(select(.gc > 200) | .ranges_observed) | [length, unique]' '[50,[1]]'
}

@test "a background GC that blocks after all ends as a blocking one" {
    start_tracing
    { echo load 2 && suspend && gc_start 1 2 1 && work_done && gc_end 1 && resume; } | host ranges=events
    stop_tracing
    expect_events 'only("gc_end") | map([.kind, .compacting, .ranges_observed])' '[[0,1,0]]'
}

@test "a thread goes by its managed name, in UTF-8 and cut between characters, until it is gone" {
    start_tracing
    {
        echo load 2
        echo name 10 0x41 0xe9 0x2116 0xd83d 0xde00 0xdc00 0xd800
        echo name 20 "$(printf '0x2116 %.0s' {1..30})"
        echo name 30 0x42 && echo name 30 0x43
        echo name 40 0x44 && echo call 30 40
        suspend && echo call 47 99 && printf 'thread 47 %s 48 0\n' 10 20 30 40 && resume
    } | host ranges=off
    stop_tracing
    expect_events 'only("thread_suspended") | map(.name)' "[\"Aé№😀��\",\"$(printf '№%.0s' {1..21})\",\"C\",\"stand-in\"]"
    expect_events 'count("thread_resumed")' 4
}

@test "descriptors stay few as suspenders come and go, and no child inherits one" {
    export LIST='ls -l /proc/$PPID/fd | grep -c schedstat; ! ls -l /proc/$$/fd | grep schedstat'
    start_tracing
    { echo load 2 && printf 'thread 42 1 43 0 45 0 46 0\n%.0s' {1..100} && echo shell LIST; } | host ranges=off
    stop_tracing
    printed 8
    expect_events 'only("thread_counters") | [length, all(.run_delay_ns >= 0 and .cpu_ns > 0 and .subject == .tid)]' '[300,true]'
}

@test "an attach in mid-GC reports only what it saw whole" {
    start_tracing 'pausetrace:*'
    {
        echo attach 1 ranges=callbacks,nonsense,recording=0000beef
        echo ranges moved 0x7000 0x3000 24 && work_done && gc_end 4 && resume
        gc 5 'ranges moved 0x7000 0x3000 24'
    } | host ''
    stop_tracing
    expect_events 'gcs | map([.gc, .moved_ranges, .ranges_observed])' '[[5,1,1]]'
    expect_events 'only("resume_begin") | map(.pause_ns > 0)' '[false,true]'
    expect_events 'all(.process | test("^0xBEEF.{8}$")) and only("process")[0].recording == "0000beef"'
}

@test "it detaches when no session takes its events, leaves nothing, and can come back" {
    export STOP='lttng disable-event --userspace --channel all "pausetrace*" >/dev/null'
    export LEFT='cat /proc/$PPID/task/*/comm | grep -c pausetrace; ls -l /proc/$PPID/fd | grep -c "schedstat\|cpu.stat"; true'
    start_tracing 'pausetrace*'
    # This rule stays on, but it is another recording's.
    lttng enable-event --userspace --channel all 'pausetrace:*' --filter '(process >> 32) == 2' >/dev/null
    {
        echo attach 2 recording=00000001 && echo attach 2 recording=00000003 && gc 1
        printf '%s\n' 'shell STOP' await-detach state 'shell LEFT'
        echo attach 2 recording=00000002 && gc 2
    } | host ''
    stop_tracing
    printed 'refused 8013136A' 'mask 0 keywords 0 sessions 0' 0 0
    expect_events 'only("gc_end") | map([.gc, .process[:3]])' '[[1,"0x1"],[2,"0x2"]]'
}

# Lays out files under $SCRATCH/groups from PATH=TEXT arguments, shows the stand-in $cgroup and $mount as its own
# /proc/self/cgroup and mountinfo, and expects the counters of one pause.
expect_quota() {
    local expected=$1 file
    rm -rf "$SCRATCH/gro ups"
    for file in "${@:2}"; do
        mkdir -p "$(dirname "$SCRATCH/gro ups/${file%%=*}")"
        printf '%b\n' "${file#*=}" >"$SCRATCH/gro ups/${file%%=*}"
    done
    printf '%b\n' "$cgroup" >"$SCRATCH/cgroup"
    printf '%s\n' '1 0 8:1 / / rw - ext4 /dev/sda rw' "2 1 0:2 ${mount/HERE/$SCRATCH/gro\\040ups}" >"$SCRATCH/mountinfo"
    start_tracing pausetrace:cgroup_counters
    { echo load 2 && suspend && resume; } | unshare --mount sh -c '
        mount --bind "$1/cgroup" /proc/$$/cgroup && mount --bind "$1/mountinfo" /proc/$$/mountinfo &&
            exec stand-in "$2"' - "$SCRATCH" "$PROFILER"
    stop_tracing
    expect_events 'map([.quota_us, .period_us, .throttled_ns, .throttled_periods]) | unique' "[$expected]"
}

@test "the tightest quota above the process is found, under cgroup v1 and v2 and inside containers" {
    needs_root
    unshare --mount true || skip "needs mount namespaces"
    local v1='cpu.stat=nr_periods 9\nnr_throttled 4\nthrottled_time 7000' v2='cpu.stat=nr_periods 9\nnr_throttled 3\nthrottled_usec 5'

    local cgroup='0::/a/b/c' mount='/ HERE rw shared:1 - cgroup2 cgroup2 rw'
    expect_quota '[20000,100000,5000,3]' 'a/cpu.max=50000 100000' 'a/b/cpu.max=20000 100000' "a/b/$v2" 'a/b/c/cpu.max=5000 10000'
    expect_quota '[0,0,0,0]' 'a/b/c/cpu.max=max 100000'
    cgroup='0::/'
    expect_quota '[1000,2000,5000,3]' 'cpu.max=1000 2000' "$v2"
    cgroup='0::/../elsewhere'
    expect_quota '[-1,0,-1,-1]' 'cpu.max=1000 2000' "$v2"

    cgroup='5:cpuset:/x\n4:cpu,cpuacct:/docker/id/inner\n0::/' mount='/docker/id HERE rw - cgroup cgroup rw,cpu,cpuacct'
    expect_quota '[30000,50000,7000,4]' cpu.cfs_{quota_us=30000,period_us=50000} "$v1" inner/cpu.cfs_{quota_us=-1,period_us=100000}
    mount='/docker/id HERE rw - cgroup cgroup rw,cpuset'
    expect_quota '[-1,0,-1,-1]' inner/cpu.cfs_{quota_us=30000,period_us=50000}
}
