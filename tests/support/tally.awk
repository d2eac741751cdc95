# Counts the single tests in CTest's logs, where bats and cmocka have both written TAP, and lists those that
# failed or could not run. cmocka has no place for a skip's reason, so it is the line printed just before.

function note(list, text) {
    return list "  " program (FILENAME ~ /\/sanitize\// ? " (sanitized)" : "") ": " text "\n"
}

# A test that is skipped in both builds counts once, and one that only the sanitizers keep from running has run.
function skip(name, reason) {
    if (skipped_already[program, name]++ || (FILENAME ~ /\/sanitize\// && reason ~ /sanitize/))
        return
    if (reason ~ /scripts\/test --full$/) {
        waiting++
        return
    }
    skipped++
    if (reason == "")
        reason = "no reason given"
    if (!(reason in skips))
        reasons[++reason_count] = reason
    skips[reason] = note(skips[reason], name)
}

function fail(name) {
    failed++
    program_failed = 1
    failures = note(failures, name)
}

/^[0-9]+\/[0-9]+ Test: / { program = $3; program_failed = 0 }

/^(not )?ok [0-9]+ / {
    name = $0
    sub(/^(not )?ok [0-9]+ (- )?/, "", name)
    if (sub(/^# SKIP /, "", name))
        skip(name, said)
    else if ($1 == "not")
        fail(name)
    else if (match(name, / # skip( |$)/))
        skip(substr(name, 1, RSTART - 1), substr(name, RSTART + RLENGTH))
    else
        passed++
    said = ""
    next
}

# A crash, a leak or a time-out fails the program without failing any one test.
/^Test Failed\.$/ && !program_failed { fail("ended badly") }

{ said = /^1\.\.[0-9]+$/ ? "" : $0 }

END {
    for (i = 1; i <= reason_count; i++)
        printf "\nCould not run (%s):\n%s", reasons[i], skips[reasons[i]]
    if (failed)
        printf "\nFailed:\n%s", failures
    print ""
    if (waiting)
        printf "%d %s for scripts/test --full.\n", waiting, waiting == 1 ? "slow test waits" : "slow tests wait"
    printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
    exit failed || !passed
}
