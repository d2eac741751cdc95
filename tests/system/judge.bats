#!/usr/bin/env bats
# What scripts/accuracy lets pass, with a stand-in for pausetrace that reports the pauses that the test wants.

bats_require_minimum_version 1.5.0
load ../support/common

setup() {
    needs_dotnet
    needs_two_cpus
    needs_perf
    cd "$BATS_TEST_TMPDIR" || return
    mkdir -p build/bin
    # Each line of `rounds` is one recording: its exit status, and TRUTH:VERDICT for each pause of 20 ms.
    cat >build/bin/pausetrace <<'END'
#!/usr/bin/env bash
[[ $1 != record ]] || echo >>"$BATS_TEST_TMPDIR/recordings"
mkdir -p capture && echo '{"kernel": "perf"}' >capture/capture.json
read -r status pauses < <(head -n "$(wc -l <"$BATS_TEST_TMPDIR/recordings")" "$BATS_TEST_TMPDIR/rounds" | tail -n 1)
jq -nc --arg command "$1" --arg pauses "$pauses" '
    $pauses / " " | map(. / ":") | to_entries
    | if $command == "record" then .[] | {quiet: 0, busy: 10e6}[.value[0]] as $delay
        | {gc: .key, start_ns: 0, wall_ns: 20e6, pause_ns: 20e6, cpu_ns: (20e6 - $delay), run_delay_ns: $delay, threads: []}
      else {pauses: map(.value[1] as $verdict | select($verdict != "missing")
        | {gcs: [{number: .key}], $verdict, start_ns: 0, duration_ns: 20e6, suspend_ns: 0,
           parts_ns: ({gc: 10e6, tracer: 0, runqueue: 0, throttled: 0, blocked: 0} | .[$verdict] += 10e6)})} end'
[[ $1 != record ]] || exit "$status"
END
    chmod +x build/bin/pausetrace
}

# quiet_row STATUS RECORDINGS TEXT ROUND...: runs the row that expects `gc`. The last round stands for all later ones.
quiet_row() {
    printf '%s\n' "${@:4}" >rounds
    : >recordings
    PAUSETRACE_BUILD=$PWD/build run "-$1" "$ROOT/scripts/accuracy" --no-build --pauses 4 --unknown 25 --keep kept quiet
    [[ $output == *"$3"* ]]
    (($(wc -l <recordings) == $2))
}

GOOD='quiet:gc quiet:gc quiet:gc'

@test "one wrong or missing pause fails a row, which is not tried again" {
    quiet_row 1 1 'FAILED: 1 wrong' "0 $GOOD quiet:tracer" "0 $GOOD quiet:gc"
    quiet_row 1 1 'FAILED: 1 wrong' "0 $GOOD busy:missing" "0 $GOOD quiet:gc"
}

@test "so does a bad exit status, though every pause is right" {
    quiet_row 1 1 'FAILED: broke' "139 $GOOD quiet:gc" "0 $GOOD quiet:gc"
}

@test "a disturbed pause is set aside, unless the report denies the disturbance" {
    quiet_row 0 1 '| 3 of 3   | 3 gc; 1 set aside |' "0 $GOOD busy:runqueue"
    quiet_row 1 1 'FAILED: 1 wrong' "0 $GOOD busy:gc"
}

@test "a row that is short of pauses records more, and the earlier ones still count" {
    quiet_row 0 2 '| 6 of 8   | 6 gc, 2 unknown |' '0 quiet:gc quiet:gc quiet:unknown quiet:unknown' "0 $GOOD quiet:gc"
    quiet_row 1 5 'FAILED: over 25% undecided' '0 quiet:gc quiet:unknown'
}

# compared_with CHANGE: how a right pause of BPF's fares beside perf's, which is the same but for that jq expression.
compared_with() {
    jq -nr -L "$ROOT/tests/accuracy" 'include "judge";
        {outcome: "right", evidence: "bpf", verdict: "runqueue", culprits: [{pid: 7}], duration_ns: 100,
         parts_ns: {gc: 40, runqueue: 60, unknown: 0}}
        | compare_with(.evidence = "perf" | '"$1"') | "\(.outcome) \(.agrees)"'
}

@test "BPF and perf must agree, except on the parts of a pause that perf saw only in part" {
    [[ $(compared_with '.parts_ns += {gc: 42, runqueue: 58}') == 'right true' ]]
    [[ $(compared_with '.parts_ns += {gc: 43, runqueue: 57}') == 'wrong null' ]]
    [[ $(compared_with '.culprits[0].pid = 8') == 'wrong null' ]]
    [[ $(compared_with '.parts_ns += {runqueue: 50, unknown: 10}') == 'right null' ]]
    [[ $(compared_with '.parts_ns += {runqueue: 50, unknown: 10} | .verdict = "gc"') == 'wrong null' ]]
}
