# shellcheck shell=bash
# Bash completion for pausetrace. It reads the commands, options and choices from --help.

# Prints "OPTION VALUE" for each option of a command, where VALUE is its placeholder or its choices, if any.
_pausetrace_options() {
    "$1" "$2" --help 2>/dev/null | sed -nE '
        s/^  (-[a-z]), (--[a-z-]+)( [^ ]+)?.*/\1\3\n\2\3/p
        s/^  (--[a-z-]+)( [^ ]+)?.*/\1\2/p'
}

_pausetrace_offer() { mapfile -t COMPREPLY < <(compgen "$@"); }

# Completes the command that record or watch is to run, which starts at this index.
_pausetrace_traced_command() {
    if declare -F _command_offset >/dev/null; then
        _command_offset "$1"
    elif (($1 == COMP_CWORD)); then
        _pausetrace_offer -c -- "${COMP_WORDS[COMP_CWORD]}"
    else
        compopt -o default 2>/dev/null
    fi
}

_pausetrace() {
    local program=${COMP_WORDS[0]/#\~/$HOME} command=${COMP_WORDS[1]}
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} options value index
    COMPREPLY=()

    if ((COMP_CWORD == 1)); then
        options=$("$program" --help 2>/dev/null | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+).*/\1/p')
        _pausetrace_offer -W "$options --help --version" -- "$word"
        return 0
    fi
    for ((index = 2; index < COMP_CWORD; index++)); do
        if [[ ${COMP_WORDS[index]} == -- && $command =~ ^(record|watch)$ ]]; then
            _pausetrace_traced_command $((index + 1))
            return 0
        fi
    done

    # Bash splits --format=json into three words.
    [[ $word != = ]] || word=''
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
    options=$(_pausetrace_options "$program" "$command")
    value=$(awk -v option="$previous" '$1 == option { print $2 }' <<<"$options")
    if [[ $value == *'|'* ]]; then
        _pausetrace_offer -W "${value//|/ }" -- "$word"
    elif [[ $value == PID ]]; then
        _pausetrace_offer -W "$(cd /proc && echo [0-9]*)" -- "$word"
    elif [[ -z $value && $word == -* ]]; then
        _pausetrace_offer -W "$(grep -oE '^--[a-z-]+' <<<"$options")" -- "$word"
    elif [[ $value =~ ^(|FILE|DIR|INPUT)$ ]]; then
        compopt -o default 2>/dev/null
    fi
    return 0
}

complete -F _pausetrace pausetrace
