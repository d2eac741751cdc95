#!/usr/bin/env bats
# Captures that were sent as archives, and options as people type them.
# Also runs under the sanitizers.
# shellcheck disable=SC2030,SC2031,SC2154 # run sets output and stderr

bats_require_minimum_version 1.5.0
load ../support/common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    mkdir tmp
    export TMPDIR=$PWD/tmp
    cp -r "$FIXTURES/demo" 'my capture'
    chmod -R u+w 'my capture'
}

pauses() { pausetrace report --format json "$@" | jq -c '[.pauses, .warnings]'; }
has_copy() { [[ -n $(find tmp -name 'pauses_*' -type f) ]]; }
is_tidy() { [[ -z $(ls -A tmp) ]]; }

@test "each kind of archive gives what its folder gives, with a top folder or without" {
    local archive expected
    expected=$(pauses 'my capture')
    [[ $expected == *backup* ]]
    zip -qr 'with top.ZIP' 'my capture'
    (cd 'my capture' && zip -qr ../bare.zip .)
    tar -czf 'with top.tar.gz' 'my capture'
    tar --zstd -cf bare.tar.zst -C 'my capture' .
    cp bare.tar.zst 'no ending'
    mkdir several && cp bare.zip several
    for archive in 'with top.ZIP' bare.zip 'with top.tar.gz' bare.tar.zst 'no ending' several; do
        [[ $(pauses "$archive") == "$expected" ]]
    done
    is_tidy
}

@test "an archive serves as a baseline, and for timeline and follow" {
    tar -czf sent.tgz 'my capture'
    pausetrace report --baseline sent.tgz sent.tgz | grep 'No part of the average pause changed'
    diff <(pausetrace timeline --gc 6 --format csv 'my capture' | tee ranges.csv) <(pausetrace timeline --gc 6 --format csv sent.tgz)
    (($(wc -l <ranges.csv) > 100))
    pausetrace follow --from-gc 6 --to-gc 6 'my capture' 1000 >followed
    grep 0x1000 followed
    pausetrace follow --from-gc 6 --to-gc 6 sent.tgz 1000 | cmp - followed
    is_tidy
}

@test "nothing is written outside the private folder" {
    mkdir outside
    echo text >file
    tar -cf dots.tar --absolute-names --transform 's,^,../../../../outside/,' file
    run -1 pausetrace report dots.tar
    [[ $output == *'would lie outside its folder'* ]]

    ln -s "$PWD/outside" link
    tar -cf link.tar link
    tar -rf link.tar --transform 's,^,link/,' file
    tar -rf link.tar --absolute-names --transform "s,^,$PWD/outside/," file
    run -1 pausetrace report link.tar
    [[ $output == *'link.tar holds no trace'* && -z $(ls -A outside) ]]
    is_tidy
}

@test "an archive that unpacks past the limit is refused before any of that is written" {
    truncate -s 1T huge
    tar --sparse -czf huge.tar.gz huge
    run -1 bash -c 'ulimit -f 1024 && exec pausetrace report huge.tar.gz'
    [[ $output == *'unpacks to over '*' MiB'* ]]
    is_tidy
}

@test "an archive that is cut short gives what it has, and one with a password says so" {
    tar -cf whole.tar 'my capture'/{capture.json,lttng,perf}
    head -c -20000 whole.tar >cut.tar
    pausetrace report --format json cut.tar >report.json
    holds report.json '(.pauses | length) == 9 and any(.warnings[]; contains("cut.tar is cut short"))'
    zip -qr -P secret locked.zip 'my capture'
    run -1 pausetrace report locked.zip
    [[ $output == *'has a password'* ]]
}

@test "the folder goes even when the command is killed" {
    tar -cf sent.tar 'my capture'
    mkfifo never
    background pausetrace report -o never sent.tar
    eventually compgen -G 'tmp/*/*/sent.tar'
    stop_background
    eventually is_tidy
}

@test "so does the copy of a torn stream" {
    truncate -s -100 "$(find 'my capture' -name 'pauses_[0-9]' | head -n 1)"
    mkfifo never
    background pausetrace timeline 'my capture' 1<>never
    eventually has_copy
    stop_background
    eventually is_tidy
}

@test "values ignore letter case, and the output's ending chooses its format" {
    pausetrace report --format JSON --slower-than '00:00:00.1' 'my capture' >expected
    pausetrace report --slower-than '100 MS' -o out.JSON 'my capture'
    holds out.JSON '.pauses != [] and all(.pauses[]; .duration_ns > 100e6)'
    cmp expected out.JSON
    pausetrace report -o out.html 'my capture'
    grep -qi '^<!doctype html' out.html
    pausetrace report -o out.csv 'my capture'
    cmp out.csv <(pausetrace report --format csv 'my capture')
    pausetrace report --format text -o text.json 'my capture'
    grep -q 'pauses took' text.json
}

# says TEXT ARGUMENT...
says() {
    run -2 pausetrace "${@:2}"
    [[ $output == *"$1"* ]]
}

@test "a mistake is answered with the nearest word, and a doubt with its reason" {
    says "did you mean '--baseline'" report --basline=x
    says "did you mean 'json'" report --format jsno
    says "did you mean 'report'" reprot
    says "did you mean '--version'" --verison
    says "did you mean 'perf'" record --kernel pref -- true
    says "did you mean 'none'" watch --kernel NOEN -- true
    run -2 pausetrace report --zzzzzz
    [[ $output != *'did you mean'* ]]
    says 'no unit' report --slower-than 100
    says 'hours and minutes, or minutes and seconds' record --duration 01:30 -- true
    says 'decimals or thousands' report --fail-over 1,500ms
}

@test "a tracer's name and a relay's scheme ignore letter case" {
    says '--kernel none has none' record --kernel None --interrupts -- true
    says '--before' record --kernel PERF,LTTng --relay NET://localhost --before 1s -- true
}

@test "follow says so when it is given no address" {
    run -0 --separate-stderr pausetrace follow --from-gc 6 --to-gc 6 'my capture' <<<$'\r\n'
    [[ $stderr == *'list of addresses is empty'* ]]
}
