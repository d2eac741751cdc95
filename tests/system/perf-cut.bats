#!/usr/bin/env bats
# A real capture whose perf.data is cut short.

load ../support/common
load ../support/service

@test "a pause before the cut keeps its parts, and one after it does not rest on perf" {
    needs_dotnet
    needs_perf
    cd "$BATS_TEST_TMPDIR"
    pausetrace record --kernel perf -o capture -- "$(workload)" chatter handoffs=20000 gcs=40
    report capture
    mv report.json whole.json
    holds whole.json 'any(.pauses[]; .evidence == "perf")'

    local size
    size=$(stat -c %s capture/perf/perf.data)
    for eighths in 7 5 3 1; do
        truncate -s $((size * eighths / 8 + 1)) capture/perf/perf.data
        report capture
        holds report.json 'any(.warnings[]; test("perf.data is cut short"))'
        holds report.json --slurpfile whole whole.json '
            [.pauses, $whole[0].pauses] | transpose | all(.[0] as $cut | .[1] as $intact |
                $cut.start_ns == $intact.start_ns and ($cut.evidence != "perf" or
                all($cut.parts_ns | del(.unknown) | to_entries[]; .value <= $intact.parts_ns[.key])))'
    done
    holds report.json '.pauses | last | .evidence != "perf" or .verdict == "unknown"'
}
