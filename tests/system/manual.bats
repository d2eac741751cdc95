#!/usr/bin/env bats
# The manual pages, the completion and the JSON reference have all that the programs have.

load ../support/common

MAN=$ROOT/docs/man

commands() { pausetrace --help | sed -n '/^Commands:/,/^$/p' | awk '/^  / { print $1 }'; }
options_of() { pausetrace "$1" --help | sed -n '/^Options:/,$p' | grep -oP '^  (-., )?\K--[a-z-]+' | sort; }

# A section of pausetrace(1), with those that it refers to for more options.
section() {
    local text name
    text=$(awk -v name="# $1" '/^# / { inside = $0 == name; next } inside' "$MAN/pausetrace.1.scd")
    echo "$text"
    grep -oE '[A-Z]+ OPTIONS' <<<"$text" | while read -r name; do section "$name"; done
}

# The parameters that a component class reads, from its table.
parameters_of() {
    cd "$ROOT/converters/plugin" || return
    find . \( -name "$1.c" -o -name "$1_sink.c" -o -path "./$1/*.c" \) \
        -exec grep -ohP '\{"\K[a-z-]+(?=", PARAMETER_)' {} +
}

# What bash offers for the last of these words.
offered() {
    # shellcheck source=../../packaging/completion.bash
    source "$ROOT/packaging/completion.bash"
    COMP_WORDS=(pausetrace "$@") COMP_CWORD=$#
    _pausetrace || true
    printf '%s\n' "${COMPREPLY[@]}" | sort
}

@test "each command has the same options in --help, the manual page and the completion" {
    (($(commands | wc -l) >= 7))
    diff <(commands | sort) <(offered '' | grep -v '^--')
    for command in $(commands); do
        echo "$command"
        diff <(options_of "$command") <(offered "$command" --)
        diff <(options_of "$command") \
            <({ echo --help && section "${command^^}" | grep -oP '^(\*-.\*, )?\*\K--[a-z-]+'; } | sort)
    done
}

@test "the completion offers an option's values, and a command after the dashes" {
    [[ $(offered report --format '' | xargs) == 'csv folded html json perfetto text' ]]
    [[ $(offered report --format = h) == html ]]
    [[ $(offered record --kernel lt | xargs) == 'lttng lttng,perf' ]]
    [[ $(offered record --per-range --du) == --duration ]]
    offered record -p "$$" | grep -x "$$"
    offered record -- babeltr | grep -x babeltrace2
    [[ -z $(offered report --top '') ]]
}

@test "each component class has a manual page, with each parameter that the plugin reads" {
    classes=$(babeltrace2 list-plugins | grep -oE '(source|filter|sink)\.pausetrace\.[a-z]+' | sort -u)
    diff <(echo "$classes") <(cd "$MAN" && printf '%s\n' *.7.scd | sed 's/^babeltrace2-//; s/\.7\.scd$//')
    for class in $classes; do
        echo "$class"
        diff <(parameters_of "${class##*.}" | sort) \
            <(grep -oP '^\*\K[a-z-]+(?=\*=)' "$MAN/babeltrace2-$class.7.scd" | sort)
    done
}

@test "docs/json.md has each key under the object that holds it, and no other" {
    cd "$BATS_TEST_TMPDIR"
    sample-report json 3 baseline | jq -r '
        paths | select(.[-1] | type == "string") | map(strings) | "\(.[-2] // "report") \(.[-1])"' | sort -u >written
    awk -F '|' '
        function words(text, list) { gsub(/^[^`]*`|`[^`]*$/, "", text); return split(text, list, /`[^`]*`/) }
        /^#/ { if (/`/) words($0, objects); else split("report", objects) }
        /^\| `/ { words($2, keys); for (o in objects) for (k in keys) print objects[o], keys[k] }
    ' "$ROOT/docs/json.md" | sort -u >documented

    (($(wc -l <written) > 100))
    diff /dev/null <(comm -23 written documented)
    diff <(cut -d ' ' -f 2 written | sort -u) <(cut -d ' ' -f 2 documented | sort -u)
}

# The strings in a C array of names.
names_in() { cat "$ROOT"/converters/analysis/model/{cause,pause}.c | tr -d '\n' | grep -oP "const $1\[\] = \{\K[^}]*" | grep -oP '"\K[a-z_]+(?=")'; }

@test "docs/causes.md has a section with an example for each verdict, cause, why and kind of finding" {
    local kind kinds
    kinds=$(names_in part_names && names_in cause_names && names_in why_names &&
        grep -hE '\.kind = ' "$ROOT"/converters/output/findings/*.c | grep -oP '"\K[a-z_]+(?=")')
    (($(sort -u <<<"$kinds" | wc -l) >= 29))
    for kind in $kinds; do
        echo "$kind"
        awk -v kind="$kind" '/^#/ { inside = tolower($2) == kind && NF == 2 } inside' "$ROOT/docs/causes.md" | grep -x '```text'
    done
}
