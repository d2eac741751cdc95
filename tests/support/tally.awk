# Counts the single tests in CTest's logs, where bats and cmocka have both written TAP, and lists those that
# were skipped or failed. cmocka has no place for a skip's reason, so it is the line printed just before.

function note(list, text) {
    return list "  " program (FILENAME ~ /\/sanitize\// ? " (sanitized)" : "") ": " text "\n"
}

function skip(name, reason) {
    skipped++
    skips = note(skips, name " (" (reason == "" ? "no reason given" : reason) ")")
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
    if (skipped)
        printf "\nSkipped:\n%s", skips
    if (failed)
        printf "\nFailed:\n%s", failures
    printf "\n%d passed, %d failed, %d skipped\n", passed, failed, skipped
    exit failed || !passed
}
