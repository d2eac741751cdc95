# For `promtool test rules`: each alert fires for a process that has its trouble, and none for one that has none.
rule_files: [../../packaging/monitoring/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'pausetrace_pause_seconds_count{process="ill"}', values: 0+60x30}
      - {series: 'pausetrace_pause_seconds_bucket{process="ill",le="1"}', values: 0+59x30}
      - {series: 'pausetrace_pause_seconds_sum{process="ill"}', values: 0+12x30}
      - {series: 'pausetrace_stall_seconds_sum{process="ill"}', values: 0+6x30}
      - {series: 'pausetrace_part_seconds_total{process="ill",part="runqueue"}', values: 0+3x30}
      - {series: 'pausetrace_part_seconds_total{process="ill",part="throttled"}', values: 0+3x30}
      - {series: 'pausetrace_part_seconds_total{process="ill",part="blocked"}', values: 0+3x30}
      - {series: 'pausetrace_lost_events_total{process="ill"}', values: 0+100x30}
      - {series: 'pausetrace_pause_seconds_count{process="well"}', values: 0+60x30}
      - {series: 'pausetrace_pause_seconds_bucket{process="well",le="1"}', values: 0+60x30}
      - {series: 'pausetrace_pause_seconds_bucket{process="well",le="0.1"}', values: 0+10x30}
      - {series: 'pausetrace_pause_seconds_sum{process="well"}', values: 0+3x30}
      - {series: 'pausetrace_stall_seconds_sum{process="well"}', values: 0+1x30}
      - {series: 'pausetrace_part_seconds_total{process="well",part="gc"}', values: 0+3x30}
      - {series: 'pausetrace_part_seconds_total{process="well",part="runqueue"}', values: 0+0.1x30}
      - {series: 'pausetrace_lost_events_total{process="well"}', values: 7+0x30}
    promql_expr_test:
      - expr: count by (process) (ALERTS{alertstate="firing"})
        eval_time: 25m
        exp_samples: [{labels: '{process="ill"}', value: 7}]
