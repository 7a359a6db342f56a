# For `promtool test rules`: each alert fires when it should, and a centre that is at work raises none.
rule_files: [../../deploy/prometheus/alerts.yml]
tests:
  - name: a centre in trouble
    interval: 1m
    input_series:
      - {series: 'up{job="formmill"}', values: 0x30}
      - {series: 'formmill_backlog_pages{stage="read"}', values: 40x30}
      - {series: 'formmill_stage_cpu_seconds_count{stage="read"}', values: 7x30}
      - {series: formmill_oldest_waiting_seconds, values: 1000+60x30}
      - {series: 'formmill_pages_total{status="done"}', values: 0+10x30}
      - {series: 'formmill_pages_total{status="failed"}', values: 0+1x30}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="FormmillUnreachable"}', value: 1}
          - {labels: '{alertname="FormmillStalled"}', value: 1}
          - {labels: '{alertname="FormmillFallingBehind"}', value: 1}
          - {labels: '{alertname="FormmillPagesFailing"}', value: 1}
  - name: a centre at work
    interval: 1m
    input_series:
      - {series: 'up{job="formmill"}', values: 1x30}
      - {series: 'formmill_backlog_pages{stage="read"}', values: 40x30}
      - {series: 'formmill_stage_cpu_seconds_count{stage="read"}', values: 0+300x30}
      - {series: 'formmill_backlog_pages{stage="split"}', values: 0x30}
      - {series: 'formmill_stage_cpu_seconds_count{stage="split"}', values: 7x30}
      - {series: formmill_oldest_waiting_seconds, values: 20x30}
      - {series: 'formmill_pages_total{status="done"}', values: 0+300x30}
      - {series: 'formmill_pages_total{status="failed"}', values: 0+1x30}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 30m, exp_samples: []}
