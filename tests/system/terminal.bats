#!/usr/bin/env bats
# How the text report suits where it goes.
# Also runs under the sanitizers.

bats_require_minimum_version 1.5.0
load ../support/common

setup() {
    unset COLUMNS NO_COLOR
    export TERM=xterm LC_ALL=C.UTF-8
}

# on_terminal WIDTH COMMAND
on_terminal() { script --quiet --return --command "stty cols $1 -onlcr; $2" /dev/null </dev/null; }

@test "colour is only for a terminal, and not with NO_COLOR" {
    [[ $(on_terminal 80 'sample-report text 20') == *$'\e[33m'* ]]
    run -0 on_terminal 80 'NO_COLOR=1 sample-report text 20'
    [[ $output == *'Slowest pauses'* && $output != *$'\e'* ]]
    run -0 sample-report text 20
    [[ $output == *'Slowest pauses'* && $output != *$'\e'* ]]
}

@test "the report fills a terminal's width and no more, also with wide letters" {
    for width in 40 72 110; do
        widest=$(NO_COLOR=1 on_terminal $width 'sample-report text 20 hostile' | wc --max-line-length)
        ((widest <= width && widest > width - 5))
    done
}

@test "bars are ASCII outside a UTF-8 locale" {
    [[ $(sample-report text 20) == *███* ]]
    run -0 env LC_ALL=C sample-report text 20 hostile
    [[ $output == *'###'* ]]
    run -1 grep -P '[^\x00-\x7f]' <<<"$output"
}

@test "a closed pipe is reported where its signal is ignored" {
    run -1 bash -c "trap '' PIPE; set -o pipefail; sample-report json 5000 | true"
    [[ $output == 'cannot write to standard output: Broken pipe' ]]
}
