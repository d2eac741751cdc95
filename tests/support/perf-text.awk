# Rewrites what `babeltrace2 --clock-cycles --no-delta` prints of perf.data in the words of `perf script`,
# with single spaces. Set cpu_wide if the switch records are.

function value(name,    rest) {
    if (!match(payload, "[{,] " name " = ")) { print "no field " name " in " $0; return }
    rest = substr(payload, RSTART + RLENGTH)
    if (match(rest, /^"([^"\\]|\\.)*"/)) return unescape(substr(rest, 2, RLENGTH - 2))
    match(rest, /^[^, ]*/)
    return substr(rest, 1, RLENGTH)
}

function unescape(text,    plain, at) {
    plain = ""
    while ((at = index(text, "\\")) > 0) {
        plain = plain substr(text, 1, at - 1) substr(text, at + 1, 1)
        text = substr(text, at + 2)
    }
    return plain text
}

function pairs(names,    list, count, i, text) {
    count = split(names, list, " ")
    for (i = 1; i <= count; i++) text = text " " list[i] "=" value(list[i])
    return text
}

# As Linux 4.14 and later number them.
function state(number,    i, bit) {
    if (number == 0) return "R"
    if (number == 256) return "R+"
    bit = 1
    for (i = 1; i <= 8; i++) {
        if (number == bit) return substr("SDTtXZPI", i, 1)
        bit *= 2
    }
    return number
}

function hex(text) { return tolower(substr(text, 3)) }

function addresses(    rest, text) {
    if (payload !~ /callchain = /) return " " hex(value("ip"))
    rest = substr(payload, index(payload, "callchain = "))
    while (match(rest, /0x[0-9A-F]+/)) {
        # perf script shows an address in user space as an offset into its file.
        text = text " " (RLENGTH == 18 ? hex(substr(rest, RSTART, RLENGTH)) : "user")
        rest = substr(rest, RSTART + RLENGTH)
    }
    return text
}

function switch_record(    out, text) {
    out = value("out") == 1
    text = (out ? "OUT" : "IN") (value("preempt") == 1 ? " preempt" : "")
    if (!cpu_wide) return "PERF_RECORD_SWITCH " text
    return "PERF_RECORD_SWITCH_CPU_WIDE " text (out ? " next" : " prev") " pid/tid: " \
        value("other_pid") "/" value("other_tid")
}

function task(kind) {
    return "PERF_RECORD_" kind "(" value("pid") ":" value("tid") "):(" value("ppid") ":" value("ptid") ")"
}

function describe(name) {
    if (name == "sched:sched_switch:")
        return name pairs("prev_comm prev_pid prev_prio") " prev_state=" state(value("prev_state") + 0) " ==>" \
            pairs("next_comm next_pid next_prio")
    if (name == "sched:sched_waking:")
        return name pairs("comm pid prio") sprintf(" target_cpu=%03d", value("target_cpu"))
    if (name == "sched:sched_process_exec:") return name pairs("filename pid old_pid")
    if (name == "raw_syscalls:sys_exit:") return name " NR " value("id") " = " value("ret")
    if (name == "perf:switch:") return switch_record()
    if (name == "perf:fork:") return task("FORK")
    if (name == "perf:exit:") return task("EXIT")
    if (name == "perf:comm:")
        return "PERF_RECORD_COMM" (value("exec") == 1 ? " exec" : "") ": " value("comm") ":" value("pid") "/" \
            value("tid")
    return value("period") " " name addresses()
}

{
    match($0, /[{] pid = -?[0-9]+, tid = -?[0-9]+ [}], /)
    payload = substr($0, RSTART + RLENGTH)
    split(substr($0, RSTART, RLENGTH), context, /[ ,]+/)
    fields = split(substr($0, 1, index($0, " {") - 1), head, " ")
    seconds = substr($1, 2, 11) + 0
    time = seconds "." substr($1, 13, 9)
    thread = time == "0.000000000" ? "0/0" : context[4] "/" context[7]
    cpu = match($0, /[{] cpu_id = [0-9]+/) ? sprintf(" [%03d]", substr($0, RSTART + 11, RLENGTH - 11)) : ""
    text = describe(head[fields])
    # perf's own records that fall outside the coverage of their CPU are given without it.
    print thread (text ~ /^PERF_RECORD_(COMM|FORK|EXIT)/ ? "" : cpu) " " time ": " text
}
