# Fails on each include that the table does not allow: awk -f scripts/layers.awk scripts/layers FILE...

function layer_of(path) {
    while (!(path in known) && sub(/\/[^\/]*$/, "", path))
        continue
    return path in known ? path : ""
}

NR == FNR {
    if (NF && $1 !~ /^#/) {
        known[$1]
        for (i = 1; i <= NF; i++)
            allowed[$1, $i]
    }
    next
}

/^#include "/ && FILENAME !~ /^tests\// {
    split($0, quoted, "\"")
    from = layer_of(FILENAME)
    # A header that the build generates has no folder.
    if (quoted[2] ~ /\// && !((from, layer_of(quoted[2])) in allowed)) {
        printf "%s:%d: %s may not include %s; see scripts/layers\n", FILENAME, FNR, from, quoted[2]
        failed = 1
    }
}

END { exit failed }
