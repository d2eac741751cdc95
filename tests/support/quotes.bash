# shellcheck shell=bash
# Holds the output that the docs quote against a report that was made just now.

# Times and sizes differ from run to run, and with them signs, widths and the places where lines wrap.
without_figures() { sed -E 's/[<>+-]?[0-9][0-9.,]*( (ns|us|ms|s|B|KiB|MiB|GiB)\b)?/N/g; s/ +/ /g; s/^ //'; }

# Fails unless stdin has several lines, and each is in the file but for its figures.
is_quoted_from() {
    local line lines=0 text
    text=$(tr '\n' ' ' <"$1" | without_figures)
    while read -r line; do
        [[ $text == *"$line"* ]] || { cat "$1" && echo "the above lacks: $line" && return 1; }
        lines=$((lines + 1))
    done < <(grep -v '^\(\.\.\.\)\?$' | without_figures)
    ((lines > 5))
}
