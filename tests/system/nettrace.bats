#!/usr/bin/env bats
# source.pausetrace.nettrace and the reading commands, on the runtime's own files and on other people's.
# Also runs under the sanitizers, with --full.

# shellcheck disable=SC2016 # The dollars are jq's.
bats_require_minimum_version 1.5.0
load ../support/common
load ../support/nettrace

setup_file() {
    [[ -x $(workload) ]] || return 0
    cd "$BATS_FILE_TMPDIR" || return
    eventpipe run.nettrace "$RUNTIME:0x1:4,Workloads-Eventful:0:4" "$(workload)" eventful events=3000 bytes=60000 >truth.json
    pausetrace report --format json run.nettrace >whole.json
}

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    RUN=$BATS_FILE_TMPDIR/run.nettrace TRUTH=$BATS_FILE_TMPDIR/truth.json WHOLE=$BATS_FILE_TMPDIR/whole.json
    THEIRS=$SHARED/traces/nettrace
}

teardown() { stop_background; }

refused() {
    run -1 --separate-stderr pausetrace report "${@:2}"
    # shellcheck disable=SC2154 # run --separate-stderr sets it
    [[ $stderr == "pausetrace: $1"* && $stderr != *$'\n'* && -z $output ]]
}

@test "stock babeltrace2 finds the file, and prints the runtime's events and the program's with their fields" {
    needs_dotnet
    babeltrace2 "$BATS_FILE_TMPDIR" >events.txt
    diff <(grep -oP 'GCStart: .*\{ Count = \K\d+(?=, Depth = [012], Reason = 0)' events.txt) <(seq "$(jq .gcs "$TRUTH")")
    diff <(grep -oP 'Workloads-Eventful:Request: .*number = \K\d+(?=, path = "/shop/orders/café/😀")' events.txt) <(seq 0 2999)
    babeltrace2 --stream-intersection "$RUN" -o ctf -w converted
    pausetrace report --format json converted >converted.json
    holds converted.json --slurpfile whole "$WHOLE" '.pauses == $whole[0].pauses'
}

@test "the report has every GC and its cause, and no verdict that would need the scheduler" {
    needs_dotnet
    holds "$WHOLE" --slurpfile truth "$TRUTH" '([.pauses[].gcs[].number] | unique) == [range(1; $truth[0].gcs + 1)]
        and $truth[0].gcs >= 2 and .warnings == [] and .inputs[0].kind == "nettrace" and .inputs[0].lost == 0
        and (.processes | length == 1 and (.[0] | .comm == "workload" and .gc_mode == "workstation"
                                                  and (.runtime | startswith("10.0."))))
        and all(.pauses[]; .verdict == "unknown" and .evidence == "none" and .cause != null)
        and all(.pauses[] | select(.gcs != [] and .gcs[0].kind == "blocking");
                .reason == "gc" and .gcs[0].why == "budget" and (.wall_phases_ns | add) == .duration_ns - .suspend_ns)'
    pausetrace timeline --gc 2 "$RUN" >timeline.txt
    grep 'GCStart .* Count=2 ' timeline.txt
    run -1 grep 'GCStart .* Count=3 ' timeline.txt
}

@test "a heap dump, which such a file cannot tell from GC.Collect, is not blamed on the program" {
    needs_full
    needs_dotnet
    needs_tool dotnet-gcdump
    background eventpipe dumped.nettrace "$RUNTIME:0x1:4" "$(workload)" reasons way=idle pid_file="$PWD/pid" gcs=1000
    eventually test -s pid
    dotnet-gcdump collect --process-id "$(<pid)" --output heap
    rm pid
    wait $!
    pausetrace report --format json dumped.nettrace >report.json
    holds report.json '[.pauses[].gcs[]][-1].request == "collect_or_tool"
        and all(.findings[]; .advice != "Remove the call to GC.Collect.")'
}

@test "a zipped file reads the same, and a torn archive gives its start" {
    needs_dotnet
    needs_command zip
    zip -qj run.zip "$TRUTH" "$RUN"
    pausetrace report --format json run.zip >zipped.json
    holds zipped.json --slurpfile whole "$WHOLE" '.pauses == $whole[0].pauses and .warnings == []'

    cp "$RUN" second.nettrace && zip -qj two.zip "$RUN" second.nettrace
    pausetrace report two.zip | tr -s ' \n' ' ' | grep 'only run.nettrace was read'
    head -c "$(($(stat -c %s run.zip) * 9 / 10))" run.zip >torn.zip
    pausetrace report --format json torn.zip >torn.json
    holds torn.json '.inputs[0].events > 0 and any(.warnings[]; test("torn.zip.*all before"))'
    zip -qj other.zip "$TRUTH"
    refused "other.zip holds no trace" other.zip
}

@test "a file that is cut short gives the pauses before the cut, and a warning" {
    needs_dotnet
    local size
    size=$(stat -c %s "$RUN")
    head -c $((size / 2)) "$RUN" >half.nettrace
    head -c $((size - 1)) "$RUN" >most.nettrace
    pausetrace report --format json half.nettrace >half.json
    pausetrace report --format json most.nettrace >most.json
    holds half.json --slurpfile whole "$WHOLE" 'def facts: map([.start_ns, .duration_ns, .wall_phases_ns]);
        [.pauses[] | select(.unfinished | not)] as $kept | any(.warnings[]; test("half.nettrace is cut short"))
        and $kept != [] and ($kept | facts) - ($whole[0].pauses | facts) == []'
    holds most.json --slurpfile whole "$WHOLE" '.pauses == $whole[0].pauses and (.warnings | length) == 1'
}

@test "a newer format is named, and a file with no GC events says how to record them" {
    printf 'Nettrace\0\0\0\0\7\0\0\0\0\0\0\0' >newer.nettrace
    refused "newer.nettrace is of nettrace format 7" newer.nettrace
    printf Nettrace >stub.nettrace
    refused "stub.nettrace is cut short" stub.nettrace

    needs_dotnet
    eventpipe quiet.nettrace Workloads-Eventful:0:4 "$(workload)" eventful events=1
    pausetrace report --format json quiet.nettrace >report.json
    holds report.json '.pauses == [] and any(.warnings[]; test("no GC events.*dotnet-trace collect --profile gc-collect"))'
    refused "--fail-over: the input shows no .NET process" --fail-over 1s quiet.nettrace
}

@test "follow finds the addresses that the program read for itself" {
    needs_dotnet
    eventpipe ranges.nettrace "$RUNTIME:0x400001:4" "$(workload)" addresses objects=300 >truth.json
    jq -r '.objects[].before' truth.json | pausetrace follow --from-gc "$(jq .from_gc truth.json)" \
        --to-gc "$(jq .to_gc truth.json)" --format json ranges.nettrace >forward.json
    holds forward.json --slurpfile truth truth.json '[.addresses, $truth[0].objects] | transpose | map(add)
        | all(.to == .after) and any(.state == "moved") and any(.state == "collected")'
}

@test "two files with the same pid in one graph each give the GCs that they give alone" {
    local correlate=(-c filter.pausetrace.correlate -c sink.pausetrace.report -p format=json)
    local source=(-c source.pausetrace.nettrace -p "inputs=[\"$FIXTURES/format-2/eventpipe/events.nettrace\"]")
    babeltrace2 "${source[@]}" "${correlate[@]}" >one.json
    # A nanosecond apart, each event of the one comes just before the same of the other.
    babeltrace2 "${source[@]}" -p clock-offset-ns=0 "${source[@]}" -p clock-offset-ns=1 "${correlate[@]}" >both.json
    holds one.json 'any(.pauses[].gcs[]; .heap_bytes > 0)'
    holds both.json --slurpfile one one.json '[$one[0].pauses[].gcs] as $alone
        | .pauses | group_by(.process) | map(map(.gcs)) == [$alone, $alone]'
}

@test "a warning on stderr is one line, with no control character of a name in it" {
    nettrace-forms .
    head -c -1 form-0.nettrace >$'cut\e[31m\n.nettrace'
    babeltrace2 cut*.nettrace >/dev/null 2>warning.txt
    [[ $(<warning.txt) == 'WARNING: '*'cut\x1b[31m\x0a.nettrace is cut short'* && $(wc -l <warning.txt) == 1 ]]
}

@test "every form of the format gives the same GCs, ranges and fields" {
    nettrace-forms .
    for file in form-{0,1,2,3}.nettrace; do
        pausetrace report --format json "$file" >report.json
        holds report.json '.warnings == [] and [.pauses[] | [.pid, .wall_phases_ns.compact]
            + (.gcs[] | [.number, .moved_bytes, .promoted_bytes, .fragmented_bytes, .pinned_objects])]
            == [[100, 3000, 1, 24, 24, 385, 5], [100, 3000, 2, 24, 24, 385, 5]]'
        babeltrace2 "$file" | grep -F '{ a = 1.5, b = -2.25, c = "00000001-0002-0003-0405-060708090a0b", d = { e = "inner" } }'
    done
}

@test "the suspensions of dotnet-trace's own sampling are told from GCs" {
    needs_shared
    local file=$THEIRS/mixed_managed_external_samples.nettrace
    pausetrace report --format json "$file" >report.json
    holds report.json --argjson count "$(babeltrace2 "$file" | grep -c GCRestartEEBegin)" '
        (.pauses | length) == $count and all(.pauses[]; .cause == "no_gc")
        and ([.pauses[] | select(.request == "sampling_profiler")] | length) > 0.9 * $count'
}

@test "files from Windows have the events that TraceEvent counted" {
    needs_shared
    local file=$THEIRS/eventpipe-dotnetcore5.0-win-x64-arraytypes.nettrace
    babeltrace2 "$file" >events.txt
    # The baseline leaves out the methods of the rundown.
    diff <(grep -v MethodDCEnd events.txt | awk '{ print $3 }' | sort | uniq -c | awk '{ print $1 }' | sort -n) \
        <(awk -F ', ' '{ print $2 }' "$file.baseline.txt" | sort -n)
    grep -F 'arg1 = [ [0] = 26494, [1] = 17115, [2] = -7229, [3] = 18850, [4] = 27931 ], arg2 = 2033417279' events.txt
    grep -F 'arg1="[26494,17115,-7229,18850,27931]" arg2="2,033,417,279"' "$file.baseline.txt"
}

# TraceEvent ends a pause once the threads have been restarted, and gives a background GC the sum of its pauses.
# It also believes a GC that is announced as a background one and then compacts, which .NET 6 can do.
# .NET 8's time for compacting is not a length at all, and TraceEvent shows it as negative.
agrees_with_traceevent() {
    traceevent-gcs "$1" >truth.json
    traceevent-gcs --events "$1" >counts.json
    pausetrace report --format json "$1" >report.json
    holds report.json --slurpfile truth truth.json --slurpfile counts counts.json "$PAIRS"'
        ["alloc_small", "induced", "low_memory", "empty", "alloc_large", "out_of_space_small", "out_of_space_large",
         "induced_not_forced", "stress", "low_memory_blocking", "induced"] as $reasons
        | .inputs[0].events == ($counts | map(.count) | add) and .inputs[0].lost == $counts[-1].lost
        and ([.pauses[].gcs[] | [.number, .generation, .kind, .reason]] | unique)
            == [$truth[] | [.number, .generation, if .compacting and .kind == "background" then "blocking" else .kind end, $reasons[.reason_code]]]
        and (pairs | map(select(.truth.kind != "background"))
             | all(.truth as $truth | .pause.duration_ns + .pause.resume_ns | near($truth.pause_ns; 1000)))
        and (pairs | all((.truth.phases_us // empty | map_values(. * 1000)) as $wall | .pause.wall_phases_ns
            | (.plan | near($wall.Plan; 50000)) and (.relocate | near($wall.Relocate // 0; 50000))
              and (if ($wall.Compact // 0) < 0 then .compact > 0 else .compact | near($wall.Compact // 0; 50000) end) and (.sweep | near($wall.Sweep // 0; 50000))))'
}

@test "GCs and their pauses are TraceEvent's, on .NET 6, 8 and 10 and in both GC modes" {
    needs_full
    needs_tool traceevent-gcs
    local major server
    for major in 6 8 10; do
        needs_dotnet $major
        for server in 0 1; do
            echo ".NET $major, server $server"
            DOTNET_gcServer=$server DOTNET_GCgen0size=1000000 eventpipe run.nettrace "$RUNTIME:0x1:4" \
                "$(workload $major)" churn millions=4 cache_mb=30
            agrees_with_traceevent run.nettrace
            holds truth.json -s 'length >= 3'
        done
    done
}

@test "so they are in other people's files, and in format 6" {
    needs_full
    needs_tool traceevent-gcs
    nettrace-forms .
    # TraceEvent does not skip the padding that the specification gives an uncompressed event of format 4.
    rm form-1.nettrace
    for file in *.nettrace; do
        echo "$file"
        agrees_with_traceevent "$file"
        holds truth.json -s 'length >= 2'
    done
    needs_shared
    for file in "$THEIRS"/*.nettrace; do
        echo "$file"
        agrees_with_traceevent "$file"
    done
}

@test "the events that the runtime dropped are counted, and no pause that they touch has a cause" {
    needs_full
    needs_dotnet
    DOTNET_EventPipeCircularMB=1 DOTNET_EventPipeOutputStreaming=1 DOTNET_EventPipeRundown=0 \
        eventpipe lossy.nettrace "$RUNTIME:0x1:4,Workloads-Eventful:0:4" "$(workload)" eventful events=200000
    pausetrace report --format json lossy.nettrace >report.json
    pausetrace timeline lossy.nettrace >timeline.txt
    awk '$2 == "lost_events" { sub(/\./, "", $1); sub(/.*=/, "", $4); print "[" $1 + 0 "," $4 "]" }' OFMT=%.0f CONVFMT=%.0f timeline.txt >losses.json
    holds report.json --argjson missing $((200000 - $(grep -c Eventful:Request timeline.txt))) --slurpfile losses losses.json '
        $missing > 0 and .inputs[0].lost >= $missing and .inputs[0].lost < $missing + 10000
        and any(.warnings[]; test("lost [0-9]+ events"))
        and all(.pauses[] | select(. as $pause | any($losses[]; .[0] < $pause.start_ns + $pause.duration_ns and .[1] > $pause.start_ns));
                .verdict == "unknown" and (.cause == null or .cause == "unknown") and .wall_phases_ns == null)'
}

@test "beside a perf.data of the same run a neighbour is named, and beside another run's nothing is" {
    needs_full
    needs_dotnet
    needs_perf
    local cpu run
    read -r cpu _ < <(allowed_cpus)
    background taskset -c "$cpu" neighbour hog
    for run in first second; do
        eventpipe $run.nettrace "$RUNTIME:0x1:4" perf record -q -a -k mono -e sched:sched_switch -e sched:sched_waking \
            -o $run.data -- taskset -c "$cpu" nice -n 2 "$(workload)" collect gcs=4 ranges=100000
    done
    pausetrace report --format json first.nettrace first.data >joined.json
    holds joined.json '[.pauses[] | select(.gcs[0].reason == "induced")] | length == 4 and all(.evidence == "perf"
        and (.phases_ns | add) == .parts_ns.gc and .parts_ns.unknown < .duration_ns / 10)
        and any(.verdict == "runqueue" and any(.culprits[]; .comm == "hog"))'
    pausetrace report --format json first.nettrace second.data >apart.json
    holds apart.json '.pauses != [] and all(.pauses[]; .verdict == "unknown") and any(.warnings[]; test("second.data.*not used"))'
}
