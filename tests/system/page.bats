#!/usr/bin/env bats
# The HTML and Perfetto reports, in Chromium.

load ../support/common

needs_browser() {
    needs_command node
    needs_command chromium
    [[ -d $ROOT/node_modules/playwright-core ]] || skip "needs scripts/setup-page-tools"
}

# Playwright puts no limit on code that runs in the page, so a script that loops would hang the test.
run_node() { timeout 600 node "$@"; }

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "the page works in a browser" {
    needs_browser
    run_node --test "$ROOT/tests/page/page.test.js"
}

@test "a page of 100,000 pauses is under 10 MB, even with long names" {
    sample-report html 100000 hostile >page.html
    (($(wc -c <page.html) < 10000000))
}

@test "Chromium's trace engine reads the Perfetto export, and nests it as meant" {
    needs_browser
    sample-report json 20 >report.json
    sample-report perfetto 20 >trace.json
    run_node "$ROOT/tests/page/trace-engine.js" trace.json >tracks.json

    holds tracks.json --slurpfile report report.json '
        def slices(track): [.[] | select(.name | test(track)) | .slices[]];
        def add_up_to($ns): (map(.ns) | add - $ns | fabs) <= 125 * length;
        $report[0] as $truth | $truth.summary as $all
        | ([slices("^Pauses")[] | select(.parent == null) | .name] | sort) == (["Pause: " + $truth.pauses[].verdict] | sort)
        and [slices("^Pauses")[] | select(.name | test("^GC ")) | .parent[:6]] == [range(20) | "Pause:"]
        and (slices("^Critical path") | map(select(.name == "runqueue")) | add_up_to($all.parts_ns.runqueue))
        and (slices("^backup") | map(select(.name == "runnable")) | add_up_to($all.parts_ns.runqueue))
        and (slices("^GC phases") | map(select(.name == "plan")) | add_up_to($all.phases_ns.plan))
        and (slices("^Stalls of thread 4020") | add_up_to($all.stalls_ns))
        and (slices("^CPU 1") | add_up_to($all.total_ns))
        and (slices("^(CPU|Critical|backup)") | length == 3 * 20 * 42 and all(.parent == null))'
}
