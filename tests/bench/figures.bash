# shellcheck shell=bash
# For benchmarks. They keep their measurements in the file `runs`, a line each: a name, and then numbers.

# median NAME [COLUMN]
median() {
    awk -v name="$1" -v column="${2:-2}" '$1 == name { print $column }' runs | sort -g |
        awk '{ v[NR] = $1 } END { print v[int((NR + 1) / 2)] }'
}

# spread NAME COLUMN: the median and the quartiles.
spread() {
    awk -v way="$1" -v column="$2" '$1 == way { print $column }' runs | sort -g | awk '
        function at(share,  i) { i = 1 + share * (NR - 1); return v[int(i)] + (i % 1) * (v[int(i) + 1] - v[int(i)]) }
        { v[NR] = $1 } END { printf "%.3f (%.3f to %.3f)", at(0.5), at(0.25), at(0.75) }'
}

# interval NAME COLUMN: the range that holds the true median with 95% confidence, by the ranks of the runs.
interval() {
    awk -v way="$1" -v column="$2" '$1 == way { print $column }' runs | sort -g | awk '
        { v[NR] = $1 }
        END { low = int(NR / 2 - 0.98 * sqrt(NR) + 0.5); if (low < 1) print "too few runs"
              else printf "%.3f to %.3f", v[low], v[NR + 1 - low] }'
}

# target TEXT VALUE OPERATOR LIMIT, where VALUE may be a quotient.
target() {
    awk -v text="$1" "BEGIN { value = $2
        printf \"%-62s %7.2f  (%s %s) %s\\n\", text, value, \"$3\", $4, (value $3 $4) ? \"met\" : \"MISSED\" }"
}
