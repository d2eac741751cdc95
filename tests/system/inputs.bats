#!/usr/bin/env bats
# What `report` makes of other people's traces, of damaged ones, and of things that are no trace.
# Also runs under the sanitizers.

bats_require_minimum_version 1.5.0
load ../support/common

setup() { cd "$BATS_TEST_TMPDIR" || return; }

copy() { cp -r "$1" "$2" && chmod -R u+w "$2"; }

# refused TEXT ARGUMENT... expects one line on stderr with that text, and nothing on stdout.
refused() {
    run -1 --separate-stderr pausetrace report "${@:2}"
    # shellcheck disable=SC2154 # run --separate-stderr sets it
    [[ $stderr == "pausetrace: "*"$1"* && $stderr != *$'\n'* && -z $output ]]
}

@test "a missing, empty or foreign input gives one clear message" {
    mkdir empty broken
    : >nothing
    echo 'not a trace at all' >foreign
    echo 'not metadata' >broken/metadata
    printf PERFILE2 >stub.data
    refused "no capture"
    refused "cannot read absent: No such file" absent
    refused "empty holds no trace" empty
    refused "nothing is empty" nothing
    refused "foreign is not a perf.data file" foreign
    refused "broken/metadata is damaged" broken
    refused stub.data stub.data
}

@test "what is met twice in one input is not thereby a trace" {
    local trace input
    mkdir looped
    ln -s . looped/again
    trace=$(find "$FIXTURES/format-1/lttng/ust" -name metadata)
    mkdir -p streamless/{1,2}
    cp "$trace" streamless/1 && cp "$trace" streamless/2
    for input in looped streamless; do
        refused "$input holds no trace" "$input"
        run -1 pausetrace follow --from-gc 1 --to-gc 1 "$input" 10
        [[ $output == *"$input holds no trace"* ]]
    done
}

@test "a mistyped option or value is named" {
    run -2 pausetrace report --fromat json
    [[ $output == *"'--fromat'"* ]]
    run -2 pausetrace report --format yaml
    [[ $output == *"--format"*"'yaml'"* ]]
    for duration in 50 50mss -1s 1.2.3s ms 99999999999h; do
        run -2 pausetrace report --slower-than "$duration"
        [[ $output == *"--slower-than"*"'$duration'"* ]]
    done
    run -2 pausetrace timeline --gc 7x
    [[ $output == *"--gc"*"'7x'"* ]]
    run -2 pausetrace reprot
    [[ $output == *"'reprot'"* ]]
}

@test "a component refuses a parameter that it does not have, and a report needs the filter" {
    run -1 babeltrace2 "$FIXTURES/format-1" -c filter.pausetrace.correlate -p expnad=false
    [[ $output == *"unknown parameter 'expnad'"* ]]
    run -1 babeltrace2 "$FIXTURES/format-1" -c sink.pausetrace.report
    [[ $output == *filter.pausetrace.correlate* ]]
}

@test "the public LTTng traces give their counts, and no pause" {
    needs_shared
    pausetrace report --format json "$SHARED/traces/bt-lttng-tracefile-rotation" >report.json
    holds report.json '.pauses == [] and .evidence == "lttng" and [.inputs[] | .events, .switches, .lost] == [12305, 4687, 0]'
    pausetrace report --format json "$SHARED/traces/bt-multi-domains" >report.json
    holds report.json '([.inputs[].events] | add) == 4272 and ([.inputs[].lost] | add) == 728'
    pausetrace report --format json "$SHARED/traces/bt-session-rotation" >report.json
    holds report.json '([.inputs[].events] | add) == 266 and (.inputs | length) == 2'

    copy "$SHARED/traces/bt-lttng-tracefile-rotation" holed
    rm holed/kernel/mychan_1_1 holed/kernel/index/mychan_1_1.idx
    pausetrace report --format json holed >report.json
    holds report.json '.inputs[0].lost_packets == 1 and any(.warnings[]; test("lost 1 packet"))'
}

@test "a perfcollect trace gives its pauses, GCs and ranges" {
    needs_shared
    local trace=$SHARED/traces/pv-gc-2016 ranges
    ranges=$(babeltrace2 "$trace" | awk '/GCBulkMovedObjectRanges/ { sub(/.* Count = /, ""); n += $0 } END { print n }')
    pausetrace report --format json "$trace" >report.json
    holds report.json --argjson ranges "$ranges" '.inputs[0].events == 23591 and (.pauses | length) == 51
        and [.pauses[].gcs[].number] == [range(1; 51)] and ([.pauses[].gcs[].moved_ranges] | add) == $ranges
        and all(.pauses[]; .pid == 55949 and .verdict == "unknown") and .processes[0].gc_mode == "server"'
    # The first range of GC 2 has the words 1610608712, 32687, 1610608664, 32687, 912 and 0.
    run -0 pausetrace follow --from-gc 2 --to-gc 2 "$trace" "$(printf %x $((32687 << 32 | 1610608712 + 911)))"
    [[ $output == *" $(printf 0x%x $((32687 << 32 | 1610608664 + 911)))  moved by GC 2" ]]
}

@test "CTF 2 reads with babeltrace 2.1, and with 2.0 is refused with the remedy" {
    needs_shared
    if [[ $(pkg-config --modversion babeltrace2) == 2.0.* ]]; then
        refused "CTF 2 trace, which babeltrace 2.0 cannot read: build pausetrace against babeltrace 2.1" \
            "$SHARED/traces/bt-ctf2-lttng-tracefile-rotation"
    else
        pausetrace report --format json "$SHARED/traces/bt-ctf2-lttng-tracefile-rotation" >report.json
        holds report.json '[.inputs[] | .events, .switches] == [12305, 4687]'
    fi
}

@test "a kernel trace of another boot is named, and not joined" {
    needs_shared
    pausetrace report --format json "$FIXTURES/format-1/lttng/ust" "$SHARED/traces/bt-lttng-tracefile-rotation" >report.json
    holds report.json '.evidence == "counters" and any(.warnings[]; test("tracefile-rotation.* another boot"))'
}

@test "odd paths work, and nothing is read twice" {
    copy "$FIXTURES/format-1" 'été à deux'
    cp 'été à deux/perf/perf.data'{,.old}
    ln -s .. 'été à deux/lttng/loop'
    pausetrace report --format json "$FIXTURES/format-1" >plain.json
    pausetrace report --format json 'été à deux/' './été à deux/perf/perf.data' >odd.json
    holds odd.json --slurpfile plain plain.json '.pauses == $plain[0].pauses and [.inputs[].events] == [$plain[0].inputs[].events]
        and all(.inputs[]; .path | startswith("été à deux/"))'
}

# source.ctf.fs of babeltrace 2.0 leaks the event in which it meets the damage.
allow_leaks() { export ASAN_OPTIONS=detect_leaks=0; }

# Each pause of the damaged capture is one of the whole one's, with its verdict or with none.
SOUND='all(.pauses[]; . as $pause | $whole[0].pauses
    | map(select((.start_ns - $pause.start_ns | fabs) < 1e6 or .start_ns + .duration_ns == $pause.start_ns + $pause.duration_ns))
    | $pause.unfinished and length > 0 or any($pause.verdict == "unknown" or .verdict == $pause.verdict))'

@test "a stream that is torn anywhere gives what is whole, a warning, and no wrong verdict" {
    local file size
    allow_leaks
    pausetrace report --format json "$FIXTURES/format-1" >whole.json
    while read -r file; do
        size=$(stat -c %s "$FIXTURES/format-1/$file")
        local cuts=(50 $((size / 3 + 1)))
        [[ -z ${PAUSETRACE_FULL-} ]] || cuts+=(0 $((size / 7)) $((size - 4097)))
        for keep in "${cuts[@]}"; do
            ((keep >= 0)) || continue
            echo "$file, cut to $keep"
            rm -rf torn && copy "$FIXTURES/format-1" torn
            truncate -s "$keep" "torn/$file"
            pausetrace report --format json torn >report.json
            holds report.json --arg file "torn/$file" 'any(.warnings[]; contains($file))'
            holds report.json --slurpfile whole whole.json "$SOUND"
            [[ $file == */pauses_* ]] ||
                holds report.json --slurpfile whole whole.json '(.pauses | length) == ($whole[0].pauses | length)'
            [ "$(stat -c %s "torn/$file")" = "$keep" ]
        done
    done < <(cd "$FIXTURES/format-1" && find lttng -type f -name '*_[0-9]')
}

@test "the whole events of a torn packet are kept" {
    local file
    file=$(cd "$FIXTURES/format-1" && find lttng -name 'pauses_[0-9]' -printf '%s %p\n' | sort -n | awk 'END { print $2 }')
    # Whole packets alone could give only one count for each 4 KiB.
    copy "$FIXTURES/format-1" torn
    for ((keep = $(stat -c %s "torn/$file"); keep > 0; keep -= 1000)); do
        truncate -s "$keep" "torn/$file"
        echo "$((keep / 4096)) $(pausetrace report --format json torn | jq '[.pauses[] | select(.verdict != "unknown")] | length')"
    done | uniq >counts
    [ -n "$(cut -d ' ' -f 1 counts | uniq -d)" ]
}

@test "garbage in the middle of a stream does not end the report" {
    local file
    while read -r file; do
        rm -rf noisy && copy "$FIXTURES/format-1" noisy
        head -c 300 /dev/zero | tr '\0' '\377' | dd of="noisy/$file" bs=1 seek=700 conv=notrunc status=none
        pausetrace report --format json noisy >report.json
        holds report.json 'all(.pauses[]; (.parts_ns | add) == .duration_ns)'
        [[ $file == */pauses_* ]] || holds report.json '.pauses != []'
    done < <(cd "$FIXTURES/format-1" && find lttng -type f -name '*_[0-9]')
}

@test "a capture with a half missing gives the other, and says so" {
    pausetrace report --format json "$FIXTURES/format-1" >whole.json
    copy "$FIXTURES/format-1" no-kernel
    rm -r no-kernel/perf no-kernel/lttng/kernel
    pausetrace report --format json no-kernel >report.json
    holds report.json --slurpfile whole whole.json '.evidence == "counters" and any(.warnings[]; test("missing"))
        and [.pauses[].duration_ns] == [$whole[0].pauses[].duration_ns]'

    copy "$FIXTURES/format-1" no-runtime
    rm -r no-runtime/lttng
    pausetrace report --format json no-runtime >report.json
    holds report.json '.pauses == [] and .inputs[0].switches > 0 and any(.warnings[]; test("missing"))'
    refused "no .NET process" --fail-over 1s no-runtime
}

@test "pauses past the end of a cut perf.data fall back to the counters" {
    copy "$FIXTURES/format-1" cut
    truncate -s $(($(stat -c %s cut/perf/perf.data) * 2 / 3)) cut/perf/perf.data
    pausetrace report --format json --evidence perf "$FIXTURES/format-1" >whole.json
    pausetrace report --format json --evidence perf cut >report.json
    holds report.json '.pauses[-1].evidence == "counters" and any(.warnings[]; test("perf.data"))'
    holds report.json --slurpfile whole whole.json "$SOUND"
}
