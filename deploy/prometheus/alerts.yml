# Every `serve` reports the whole cluster, so replicas are combined with max and never with sum.
groups:
  - name: formmill
    rules:
      - alert: FormmillUnreachable
        expr: absent(up{job="formmill"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: serve or its database does not answer.
      - alert: FormmillStalled
        expr: >
          max by (stage) (min_over_time(formmill_backlog_pages[10m])) > 0
          and max by (stage) (increase(formmill_stage_cpu_seconds_count[10m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Pages wait for the {{ $labels.stage }} stage, and no worker finishes any.
      - alert: FormmillFallingBehind
        expr: max(formmill_oldest_waiting_seconds) > 1800
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A page has waited for over half an hour. Add workers.
      - alert: FormmillPagesFailing
        expr: >
          max(increase(formmill_pages_total{status="failed"}[15m])) > 5
          and max(increase(formmill_pages_total{status="failed"}[15m]))
          > 0.05 * max(increase(formmill_pages_total{status="done"}[15m]))
        labels: {severity: warning}
        annotations:
          summary: More than one page in twenty is failing. `formmill status BATCH` gives the causes.
