#!/usr/bin/env bats
# Many hosts: a real lttng-relayd, and a real Prometheus scraping node_exporter, all on loopback.

load ../support/service-tests

# Whether a TCP port is in use on this machine, by the kernel's table. With a pattern, in a state that matches.
is_bound() { grep -qsE "^ *[0-9]+: [0-9A-F]+:$(printf %04X "$1") [0-9A-F:]+ ${2-}" /proc/net/tcp{,6}; }
is_listening() { is_bound "$1" 0A; }

# The first of three free ports, below those that the kernel hands out.
free_ports() {
    local port
    until port=$((20000 + RANDOM % 10000)) && ! is_bound $port && ! is_bound $((port + 1)) && ! is_bound $((port + 2)); do :; done
    echo "$port"
}

start_relay() {
    local port
    port=$(free_ports)
    background lttng-relayd --output "$PWD/relay" -C "tcp://127.0.0.1:$port" -D "tcp://127.0.0.1:$((port + 1))" \
        -L "tcp://127.0.0.1:$((port + 2))"
    RELAY=$! URL=net://127.0.0.1:$port:$((port + 1))
    eventually is_listening $((port + 1))
}

has_arrived() { report relay 2>/dev/null && reports_gcs "$1" "$1" 2>/dev/null; }

start_streaming() {
    start_relay
    start_service pausetrace record --relay "$URL" --buffer-size 16M -- "$(workload)" obey
    order full 3
    SAFE=$(answer gcs)
    eventually has_arrived "$SAFE"
}

@test "two hosts stream to one relay, and the report keeps them apart" {
    needs_root
    unshare --uts true || skip "needs namespaces"
    start_relay
    for host in web1 web2; do
        unshare --uts sh -c 'echo "$0" >/proc/sys/kernel/hostname && exec "$@"' $host "$ROOT/tests/support/isolate" \
            pausetrace record --relay "$URL" -- "$(workload)" collect gcs=3
    done
    [[ $(ls) == relay ]]
    report relay
    holds report.json '[.processes[].host] | sort == ["web1", "web2"]'
    holds report.json '.pauses | group_by(.process) | length == 2 and all([.[].gcs[].number] | contains([1, 2, 3]))'
}

@test "the flight recorder sends what it saves to the relay" {
    needs_full
    start_relay
    pausetrace record --relay "$URL" --slower-than 0 --kernel none -o captures -- "$(workload)" collect gcs=2
    eventually has_arrived 2
}

@test "a relay that has ended is named, and the command is not run" {
    start_relay
    stop_background
    run -1 pausetrace record --relay "$URL" -- touch ran
    [[ $output == *relay* && ! -e ran ]]
}

@test "the relay is killed" {
    needs_full
    start_streaming
    kill -KILL "$RELAY"
    order full 20
    end_service
    grep 'ended early' service.log
    has_arrived "$SAFE"
}

@test "the relay is stopped" {
    needs_full
    export PAUSETRACE_LTTNG_TIMEOUT=3
    start_streaming
    kill -STOP "$RELAY"
    order full 20
    end_service
    grep 'does not answer' service.log
    has_arrived "$SAFE"
}

query() { curl -sf --noproxy '*' --data-urlencode "query=$1" "http://127.0.0.1:$PORT/api/v1/query"; }
is_true() { query "$1" >answer.json && holds answer.json '.data.result | length > 0'; }

rules_are_healthy() {
    curl -sf --noproxy '*' "http://127.0.0.1:$PORT/api/v1/rules" >rules.json &&
        holds rules.json '[.data.groups[].rules[].health] | length == 7 and all(. == "ok")'
}

@test "Prometheus scrapes from node_exporter what watch printed" {
    needs_full
    for command in prometheus prometheus-node-exporter curl; do needs_command $command; done
    mkdir metrics
    label=$'a"b\\c\nd'
    pausetrace watch --kernel none --format json --prometheus metrics/app.prom --label "$label" -- \
        "$(workload)" collect gcs=5 | grep duration_ns | jq -s . >pauses.json
    [[ $(ls -A metrics) == app.prom && $(stat -c %a metrics/app.prom) == 644 ]]
    promtool check metrics <metrics/app.prom

    PORT=$(free_ports)
    cat >prometheus.yml <<-END
	global: {evaluation_interval: 1s}
	rule_files: [$ROOT/packaging/monitoring/alerts.yml]
	scrape_configs:
	  - {job_name: node, scrape_interval: 1s, static_configs: [{targets: ["127.0.0.1:$((PORT + 1))"]}]}
	END
    background prometheus-node-exporter --web.listen-address "127.0.0.1:$((PORT + 1))" --log.level error \
        --collector.disable-defaults --collector.textfile --collector.textfile.directory metrics
    background prometheus --web.listen-address "127.0.0.1:$PORT" --log.level error \
        --config.file prometheus.yml --storage.tsdb.path data
    eventually is_true "pausetrace_pause_seconds_count == $(jq length pauses.json)"
    is_true 'node_textfile_scrape_error == 0'
    is_true "pausetrace_moved_bytes_total == $(jq '[.[].gcs[].moved_bytes] | add' pauses.json)"
    is_true "abs(sum(pausetrace_part_seconds_total) * 1e9 - $(jq 'map(.duration_ns) | add' pauses.json)) < 1"
    is_true 'pausetrace_lost_events_total{target=~"a\"b.c.*d"} == 0'

    # Each query of the dashboard finds series, and each alert can be evaluated.
    jq -r '.panels[].targets[].expr | gsub("\\$__rate_interval"; "1m") | gsub("\\$[a-z]+"; "(?s:.*)")' \
        "$ROOT/packaging/monitoring/dashboard.json" >queries
    (($(wc -l <queries) >= 10))
    while read -r expression; do eventually is_true "$expression"; done <queries
    eventually rules_are_healthy
}

@test "each alert fires for its trouble alone, and the alerts name only metrics that are written" {
    needs_full
    needs_command promtool
    promtool check rules "$ROOT/packaging/monitoring/alerts.yml"
    promtool test rules "$ROOT/tests/support/alerts-test.yml"
    pausetrace watch --kernel none --prometheus app.prom -- "$(workload)" collect gcs=2 >/dev/null
    grep -oE 'pausetrace_[a-z_]+' "$ROOT/packaging/monitoring/alerts.yml" | sort -u >names
    while read -r name; do grep -q "^$name{" app.prom; done <names
}
