#!/usr/bin/env bats
# The README's commands run, its reports are real ones, and the docs' links lead somewhere.

load ../support/common
load ../support/quotes

setup() { cd "$BATS_TEST_TMPDIR" || return; }

teardown() { stop_background; }

# The lines of the README's blocks in one language.
blocks() { awk -v open="\`\`\`$1" '$0 == open { inside = 1; next } /^```/ { inside = 0 } inside' "$ROOT/README.md"; }

# The commands in the last column of the README's tables.
table_commands() { grep -oP '\| `(sudo )?\Kpausetrace [^`]+(?=` \|$)' "$ROOT/README.md"; }
LIVE='^pausetrace (ps|record|watch)\b'

@test "the README's commands run, and both ways give a report with perf's evidence" {
    needs_dotnet
    needs_root
    needs_perf
    start_sessiond
    mkdir bin
    printf '#!/bin/sh\nexec "%s" collect gcs=4 ranges=500\n' "$(workload)" >bin/dotnet
    chmod +x bin/dotnet

    # The two scripts are demo.bats's subject, and what runs this test.
    blocks sh | grep -v '^scripts/' >commands
    PATH=$PWD/bin:$PATH bash -euo pipefail commands >output
    [ "$(grep -c '; 4 GCs\.$' output)" = 3 ]
    [ "$(grep -c '^Evidence: \(perf\|lttng\)' output)" -ge 2 ]
    grep -q 'pausetrace:moved_range .* gc=3 ' output
    grep -q 'sched:sched_switch: ' output
    [ -s gc.html ]
}

@test "the commands in the README's tables that read a file give what their rows say" {
    cp -r "$FIXTURES/demo" before
    cp -r "$FIXTURES/format-1" after
    cp "$FIXTURES/format-2/eventpipe/events.nettrace" app.nettrace
    chmod -R u+w before after
    zip -qr capture.zip before

    table_commands | grep -vE "$LIVE" >commands
    bash -euxo pipefail commands >output
    [ "$(grep -c '; 9 GCs\.$' output)" = 3 ]
    grep -q '^Evidence: perf ' output
    grep -q '^Evidence: none ' output
    grep -qx 'Since the baseline' output
    grep -q '^0x7f10a0 ' output
}

@test "the commands in the README's tables find, record and watch a running process" {
    needs_dotnet
    background "$(workload)" collect gcs=1000000 ranges=500 sleep_ms=20 >ready
    local app=$!
    eventually test -s ready

    table_commands | grep -E "$LIVE" | sed -E "s/--pid 4013/--pid $app --duration 1s/; s/50ms/1us/" >commands
    bash -euxo pipefail commands >output
    grep -q "^$app .* profiler " output
    grep -q "($app) .* why=requested$" output
    pausetrace report --format json >report.json
    holds report.json --argjson app "$app" '.pauses != [] and all(.pauses[]; .pid == $app)'
}

@test "the README's findings are those of the workload, but for their figures" {
    needs_dotnet
    start_sessiond
    pausetrace record --kernel none --allocations -o capture -- "$(workload)" sites
    pausetrace report capture >report.txt
    blocks console | is_quoted_from report.txt
}

@test "the README's pause is that of the fixture" {
    COLUMNS=110 LC_ALL=C.UTF-8 pausetrace report "$FIXTURES/demo" >report.txt
    blocks text | grep -v '^\.\.\.$' >quoted
    [ "$(wc -l <quoted)" -gt 5 ]
    diff /dev/null <(grep -v -x -F -f report.txt quoted)
}

@test "each link in the README and the docs leads to a file, and to a heading in it" {
    local page link file links=0
    for page in "$ROOT/README.md" "$ROOT"/docs/*.md; do
        while read -r link; do
            file=${link%%#*}
            file=${file:+$(dirname "$page")/$file}
            echo "$page: $link"
            [ -e "${file:=$page}" ]
            [[ $link != *'#'* ]] ||
                sed -n 's/^#\+ //p' "$file" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' | grep -x -- "${link#*#}" >/dev/null
            links=$((links + 1))
        done < <(grep -oP '\]\(\K(?!https?:)[^)]+' "$page")
    done
    ((links > 20))
}
