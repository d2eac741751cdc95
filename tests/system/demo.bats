#!/usr/bin/env bats
# scripts/demo, with and without a .NET SDK and with and without root.

load ../support/common
bats_require_minimum_version 1.5.0

setup() { cd "$BATS_TEST_TMPDIR" || return; }

teardown() { [[ -z ${copy-} ]] || rm -rf "$copy"; }

needs_sdk() {
    local version
    version=$(dotnet --version 2>/dev/null) || skip "needs a .NET SDK"
    needs_dotnet "${version%%.*}"
    SDK=${version%%.*}
}

shows_ranges_then_report() {
    [[ $output == *'pausetrace:gc_begin '*'pausetrace:moved_range '*'old_start = 0x'*'pausetrace:resume_begin '* ]]
    [[ $output == *'== pausetrace report '*'waiting for a CPU'*'== Next'* ]]
}

@test "the demo records a program, and shows its ranges among the switches to the neighbour" {
    needs_sdk
    needs_perf
    run -0 "$ROOT/scripts/demo" --no-build -o capture
    shows_ranges_then_report
    [[ $output == *'sched_switch '*'next_comm = "backup"'* ]]

    [[ $output == *'Witness.Collect called GC.Collect'*'% Workloads.Causes.Chain'* ]]

    pausetrace report --format json capture >report.json
    holds report.json '.processes[0].ranges == "callbacks" and any(.pauses[].culprits[]; .comm == "backup")'
}

@test "with no SDK, the demo says how to get one and explains the capture that it ships" {
    mkdir bin
    ln -s "$(type -P false)" bin/dotnet
    PATH=$PWD/bin:$PATH run -0 "$ROOT/scripts/demo" --no-build
    [[ $output == *'no .NET SDK'*'https://'* ]]
    shows_ranges_then_report
    [[ $output == *'next_comm = "backup"'*'which ran backup'* ]]
}

@test "with no privilege, the demo still records, and says what it could not see" {
    needs_root
    needs_sdk
    local as_nobody=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups)
    if "${as_nobody[@]}" perf stat -a -e sched:sched_switch true 2>/dev/null; then skip "anyone may trace here"; fi
    copy=$(mktemp -d)
    mkdir -p "$copy"/{tests,build/default/tests/bin,build/workloads}
    cp -a "$ROOT/scripts" "$copy"
    cp -a "$ROOT"/tests/{support,fixtures} "$copy/tests"
    cp -a "$BUILD"/{bin,lib*} "$copy/build/default"
    cp -a "$BUILD/tests/bin/neighbour" "$copy/build/default/tests/bin"
    cp -a "$WORKLOADS/net$SDK.0" "$copy/build/workloads"
    chown -R nobody "$copy"
    cd "$copy"

    run -0 "${as_nobody[@]}" env -u PAUSETRACE_BUILD HOME="$copy" tests/support/isolate scripts/demo --no-build
    shows_ranges_then_report
    [[ $output == *'but not for whom'*'tests/fixtures/demo'* ]]
}
