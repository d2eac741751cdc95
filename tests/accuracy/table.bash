# shellcheck shell=bash
# Loads the rows of scripts/accuracy. Each file rows/GROUP.bash declares its own with `row`, and has for each a
# function row_NAME, with underscores for dashes, that makes the cause, records a workload and calls `judge`.

ROWS=()
declare -gA ROW_GROUP ROW_CAUSE ROW_EXPECTED ROW_COMMAND

# row NAME CAUSE EXPECTED [COMMAND...]: rows that differ only in their arguments can name a command instead.
row() {
    [[ -z ${ROW_GROUP[$1]-} ]] || { echo "accuracy: two rows are named $1" >&2 && exit 2; }
    local command=("${@:4}") file=${BASH_SOURCE[1]##*/}
    ((${#command[@]})) || command=("row_${1//-/_}")
    ROWS+=("$1")
    # shellcheck disable=SC2034 # the scripts that load this file read them
    ROW_GROUP[$1]=${file%.bash} ROW_CAUSE[$1]=$2 ROW_EXPECTED[$1]=$3 ROW_COMMAND[$1]=${command[*]@Q}
}

rows_of_group() {
    local name
    for name in "${ROWS[@]}"; do [[ ${ROW_GROUP[$name]} != "$1" ]] || echo "$name"; done
}

for file in "$ROOT"/tests/accuracy/rows/*.bash; do
    # shellcheck source=/dev/null
    source "$file"
done
