#!/usr/bin/env bats
# source.pausetrace.perf under stock babeltrace2, against real perf and other people's files.
# Also runs under the sanitizers, with --full.
# Must run alone.

bats_require_minimum_version 1.5.0
load ../support/common

SCHED=(-a -k mono -e sched:sched_switch -e sched:sched_waking -e sched:sched_process_exec)
WORK=(sh -c 'for i in 1 2 3 4 5 6 7 8; do ls /usr/bin | wc -l >/dev/null; done')

setup() { cd "$BATS_TEST_TMPDIR" || return; }
teardown() { stop_background; }

record() { perf record --quiet --no-buildid --no-buildid-cache --no-bpf-event "$@"; }

# The entries of the trace's environment whose names match, in the order of their names.
environment() {
    babeltrace2 "$1" -p 'quiet=yes,windows=[]' -c sink.text.details -p color=never |
        awk -v key="^($2):" '$1 ~ key && !seen[$1]++ { gsub(",", "", $2); print $2 }' | paste -s -d ' '
}

count() { babeltrace2 "$1" 2>/dev/null | grep -ac -- " $2: " || true; }

# Puts what perf script prints in the shape of perf-text.awk's output: a line an event, stacks included.
perf_script() {
    local input=$1 fields=pid,tid,time,event${2-}
    perf script -i "$input" --ns --no-inline --max-stack 1000 --show-task-events --show-switch-events \
        -F "trace:$fields,trace" -F "sw:$fields,period,ip" -F "hw:$fields,period,ip" 2>/dev/null |
        awk '/^\t/ { printf " %s", length($1) == 16 ? $1 : "user"; next }
             NF { if (/PERF_RECORD_(COMM|FORK|EXIT)/) sub(/\[[0-9]+\]/, ""); printf "\n%s", $0 }' |
        tidy
}

tidy() { awk 'NF { $1 = $1; print }' | sort; }

# agrees INPUT [,cpu] [CPU_WIDE]: every field of every event is what perf script says, and time never goes back.
agrees() {
    export LC_ALL=C
    perf_script "$1" "${2-}" >expected
    babeltrace2 --clock-cycles --no-delta "$1" >printed 2>warnings
    cut -d ' ' -f 1 printed | sort --check
    awk -v cpu_wide="${3-}" -f "$ROOT/tests/support/perf-text.awk" printed | tidy >actual
    diff expected actual | head -n 20
    cmp expected actual
    local events
    events=$(grep -acvE 'PERF_RECORD_(COMM|FORK|EXIT)' expected)
    [[ $(environment "$1" event_count) == "$events" ]]
}

@test "a file agrees with perf script" {
    needs_perf
    record "${SCHED[@]}" -o perf.data "${WORK[@]}"
    agrees perf.data ,cpu
    [[ $(environment perf.data switch_count) == "$(grep -ac sched:sched_switch expected)" ]]
    [[ $(environment perf.data kernel_release) == "$(uname -r)" ]]
    [[ $(environment perf.data 'monotonic|system_wide|has_sched_switch|has_wakeups') == '1 1 1 1' ]]
    [[ $(environment perf.data 'has_signals|has_interrupts') == '0 0' ]]
}

@test "the pipe form agrees with perf script, from a file and from standard input" {
    needs_perf
    record "${SCHED[@]}" -o - "${WORK[@]}" >perf.data
    agrees perf.data ,cpu
    babeltrace2 --clock-cycles --no-delta /dev/stdin < <(cat perf.data) | cmp - printed
    babeltrace2 --clock-cycles --no-delta -c source.pausetrace.perf -p 'inputs=["-"]' <perf.data | cmp - printed
}

@test "a compressed file agrees with perf script" {
    needs_perf
    record "${SCHED[@]}" -z -o perf.data "${WORK[@]}" || skip "needs a perf with zstd"
    agrees perf.data ,cpu
}

@test "a --threads directory agrees with perf script, compressed or not, and says when a file is missing" {
    needs_perf
    record "${SCHED[@]}" --threads -o plain "${WORK[@]}" || skip "needs a perf with --threads"
    agrees plain/ ,cpu
    record "${SCHED[@]}" --threads -z -o compressed "${WORK[@]}"
    agrees compressed ,cpu
    rm plain/data.0
    run -0 babeltrace2 plain -o dummy
    [[ $output == *"lacks some of the data.N files"* ]]
}

@test "an --overwrite ring agrees with perf script" {
    needs_perf
    record "${SCHED[@]}" --overwrite --tail-synthesize -m 2 -o perf.data "${WORK[@]}"
    agrees perf.data ,cpu
}

@test "CPU-wide switch records agree with perf script" {
    needs_perf
    record -a -k mono -e dummy --switch-events -o perf.data "${WORK[@]}"
    agrees perf.data ,cpu 1
    [[ $(environment perf.data switch_count) == "$(grep -ac 'CPU_WIDE OUT' expected)" ]]
    [[ $(environment perf.data system_wide) == 1 ]]
}

@test "signed and unsigned fields agree with perf script" {
    needs_perf
    record -e raw_syscalls:sys_exit -o perf.data "${WORK[@]}"
    agrees perf.data ,cpu
    grep -aq 'sys_exit: NR [0-9]* = -' actual
}

@test "one command's samples, stacks and switch records agree with perf script" {
    needs_perf
    record -e cpu-clock -g --switch-events -o perf.data "${WORK[@]}"
    agrees perf.data
    grep -aq 'cpu-clock.*: ffff.* ffff' actual
    [[ $(environment perf.data system_wide) == 0 ]]
    [[ $(environment perf.data monotonic) == 0 ]]
}

@test "switches that are one command's, sampled or filtered are not system-wide" {
    needs_perf
    record -e sched:sched_switch -o own.data "${WORK[@]}"
    record -a -e sched:sched_switch -c 3 -o sampled.data "${WORK[@]}"
    record -a -e sched:sched_switch --filter 'prev_pid > 1' -o filtered.data "${WORK[@]}"
    record -a -e sched:sched_switch -e sched:sched_waking --filter 'pid > 1' -o whole.data "${WORK[@]}"
    for name in own sampled filtered; do [[ $(environment $name.data system_wide) == 0 ]]; done
    [[ $(environment whole.data system_wide) == 1 ]]
}

@test "lost events are counted, and survive the way through CTF" {
    needs_perf
    # The command stops perf, and overflows its one page.
    record "${SCHED[@]}" -m 1 -o perf.data sh -c 'kill -STOP $PPID; "$@"; "$@"; kill -CONT $PPID; sleep 0.1; "$@"' \
        sh "${WORK[@]}"
    local lost
    lost=$(perf report -i perf.data -D 2>/dev/null | awk -F : '
        /PERF_RECORD_LOST:/ { reported += $NF } /PERF_RECORD_LOST_SAMPLES:/ { total += $NF }
        END { print (total > reported ? total : reported) }')
    ((lost > 0))
    [[ $(environment perf.data lost_count) == "$lost" ]]

    babeltrace2 perf.data -o ctf -w ctf
    babeltrace2 perf.data 2>/dev/null | wc -l >direct
    stock_babeltrace2 ctf 2>warnings | wc -l | cmp - direct
    [[ $(awk '/Tracer discarded/ { sum += $4 } END { print sum }' warnings) == "$lost" ]]
}

is_larger() { [[ -f $1 ]] && (($(stat -c %s "$1") > $2)); }

@test "a killed perf's file gives raw samples, and typed ones with a capture's formats" {
    needs_perf
    mkdir -p capture/perf
    background perf record --quiet "${SCHED[@]}" --synth=no --no-bpf-event -m 2 -o capture/perf/perf.data
    work_until_written() { "${WORK[@]}" && is_larger capture/perf/perf.data 100000; }
    eventually work_until_written
    stop_background

    run -0 --separate-stderr babeltrace2 capture
    # shellcheck disable=SC2154 # run --separate-stderr sets it
    [[ $stderr == *"perf.data was not finished"*"lacks the formats of 3 of its tracepoints"* ]]
    local events=/sys/kernel/tracing/events switches
    switches=$(count capture "perf:tracepoint_$(cat $events/sched/sched_switch/id)")
    ((switches > 0))
    [[ $(count capture sched:sched_switch) == 0 ]]

    for event in sched_switch sched_waking sched_process_exec; do
        mkdir -p capture/perf/formats/sched/$event
        cat $events/sched/$event/format >capture/perf/formats/sched/$event/format
    done
    run -0 --separate-stderr babeltrace2 capture -o dummy
    [[ $stderr == *"was not finished"* && $stderr != *formats* ]]
    [[ $(count capture sched:sched_switch) == "$switches" ]]
    run -0 babeltrace2 capture -p quiet=yes -o dummy
    [[ -z $output ]]
}

@test "every public file gives its counts, and passes through CTF" {
    needs_shared
    local file events switches lost
    while read -r file events switches lost; do
        file=$SHARED/traces/$file
        echo "$file"
        [[ $(environment "$file" '(event|lost|switch)_count|warnings') == "$events $lost $switches" ]]
        rm -rf ctf
        babeltrace2 "$file" -o ctf -w ctf
        [[ $(stock_babeltrace2 ctf | grep -cvE ' perf:(comm|fork|exit): ') == "$events" ]]
    done <<'END'
perf-lt-sched-6.3/perf.data 539 285 0
perf-lt-sched-6.3/pipe.data 551 297 0
perf-mstange/sleep.compressed.data 8 0 0
perf-mstange/sleep.compressed.pipe.data 8 0 0
perf-mstange/sleep.compressed2.data 7 0 0
perf-mstange/sleep.data 7 0 0
perf-quipper/perf.data.ctx_switch_namespaces-4.14 4 1 0
perf-quipper/perf.data.hw_and_sw-3.4 4941 0 0
perf-quipper/perf.data.i686-3.4 703 0 0
perf-quipper/perf.data.intel_pt-4.14 167 76 0
perf-quipper/perf.data.lost_samples-4.4 191 0 2
perf-quipper/perf.data.piped.ctx_switch_namespaces-4.14 9 1 0
perf-quipper/perf.data.piped.header_features_aligned-6.12 9 0 0
END
    [[ $(count "$SHARED/traces/perf-quipper/perf.data.intel_pt-4.14" perf:switch) == 152 ]]
}

@test "a public file that is cut short reads as before with another kernel's format beside it" {
    needs_shared
    local whole=$SHARED/traces/perf-lt-sched-6.3/perf.data id
    mkdir -p perf/formats/sched/sched_switch
    head -c $((0xf30 + 0x21d88)) "$whole" >perf/perf.data
    id=$(babeltrace2 perf/perf.data | grep -o 'tracepoint_[0-9]*' | sort | uniq -c | sed -n 's/^ *285 .*_//p')
    sed "s/^ID: .*/ID: $id/" "$SHARED/traces/perf-lt-formats/sched_switch.format" \
        >perf/formats/sched/sched_switch/format
    babeltrace2 "$whole" | grep -o 'sched:sched_switch.*' >expected
    babeltrace2 perf/perf.data | grep -o 'sched:sched_switch.*' | cmp - expected
}

@test "old and 32-bit public files agree with perf script" {
    needs_shared
    needs_command perf
    cp "$SHARED"/traces/perf-quipper/perf.data.{i686-3.4,hw_and_sw-3.4,lost_samples-4.4} .
    agrees perf.data.i686-3.4 ,cpu
    agrees perf.data.hw_and_sw-3.4 ,cpu
    agrees perf.data.lost_samples-4.4
}

@test "perf itself reads the tests' big-endian file as we do" {
    needs_command perf
    perf-forms .
    perf script -i big-endian -F tid,cpu,time,event --ns 2>/dev/null | tidy >expected
    printf '%s\n' '7 [001] 0.000001000: sched:sched_switch:' '8 [001] 0.000001200: test:shapes:' >ours
    grep -v cpu-clock expected | cmp - ours
    babeltrace2 --clock-cycles big-endian 2>/dev/null |
        grep -q '1000\] .* sched:sched_switch: { cpu_id = 1 }, { pid = 1007, tid = 7 }'
}

@test "odd paths work, and perf.data.old is read only when it is named or alone" {
    perf-forms .
    mkdir 'café "1" x'
    cp plain 'café "1" x/perf.data'
    cp plain 'café "1" x/perf.data.old'
    echo notes >'café "1" x/notes.txt'
    mkfifo 'café "1" x/pipe'
    [[ $(count 'café "1" x/' sched:sched_switch) == 1 ]]
    [[ $(count 'café "1" x/perf.data.old' sched:sched_switch) == 1 ]]
    rm 'café "1" x/perf.data'
    [[ $(count 'café "1" x' sched:sched_switch) == 1 ]]
}

first_time() { babeltrace2 --clock-seconds "$@" 2>/dev/null | awk '/sched_switch/ { print $1 }'; }

@test "the clock's offset is the parameter's, or else the capture's, or else the file's" {
    perf-forms .
    mkdir -p capture/perf capture/lttng/{kernel,ust/uid/0/64-bit}
    cp plain capture/perf/perf.data
    [[ $(first_time capture/perf/perf.data) == '[1700000000.123457789]' ]]
    echo '{"offset-from-origin": {"seconds": 1500000000, "cycles": 7}}' >capture/lttng/kernel/metadata
    [[ $(first_time capture/perf/perf.data) == '[1500000000.000001007]' ]]
    echo 'clock { name = "monotonic"; offset = 1600000000000000005; };' >capture/lttng/ust/uid/0/64-bit/metadata
    [[ $(first_time capture/perf/perf.data) == '[1600000000.000001005]' ]]
    [[ $(first_time capture/perf/perf.data -p clock-offset-ns=-1) == '[0.000000999]' ]]
}

@test "beside a real LTTng trace, perf's clock has that trace's very offset" {
    needs_shared
    perf-forms .
    mkdir -p capture/perf
    cp plain capture/perf/perf.data
    cp -r --no-preserve=mode "$SHARED/traces/bt-multi-domains/ust" capture/lttng
    babeltrace2 capture -c sink.text.details -p color=never | grep -E '^ +Offset (from origin )?\(' | sort -u >offsets
    [[ $(wc -l <offsets) == 2 ]]
    [[ $(count capture sched:sched_switch) == 1 ]]
}

@test "--stream-intersection, --begin and --end work" {
    perf-forms .
    [[ $(babeltrace2 --stream-intersection plain 2>/dev/null | wc -l) == 8 ]]
    [[ $(babeltrace2 --begin 1700000000.123457900 --end 1700000000.123458100 plain | wc -l) == 2 ]]
}

refuses() {
    if babeltrace2 -c source.pausetrace.perf -p "$1" </dev/zero 2>refusal; then return 1; fi
    [[ $(tr -s '\n ' ' ' <refusal) == *"$2"* ]] || { cat refusal && false; }
}

@test "bad inputs and parameters are refused with their cause" {
    perf-forms .
    : >empty
    refuses 'inputs=["missing"]' 'cannot read missing: No such file'
    refuses 'inputs=["empty"]' 'cannot read empty: it is empty'
    refuses 'inputs=["."]' 'it is a folder'
    refuses 'inputs=["/dev/zero"]' 'not a regular file'
    refuses 'inputs=["-"]' 'cannot read standard input: it does not start with PERFILE2'
    refuses 'inputs=["plain","pipe"]' 'an array of one path'
    refuses 'inputs=["plain"],window=[]' "unknown parameter 'window'"
    refuses 'inputs=["plain"],windows=[5,9,7,12]' 'in rising order'
    refuses 'inputs=["plain"],clock-offset-ns="x"' 'must be an integer'
}
