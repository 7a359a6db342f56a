apiVersion: 1
providers:
  - name: formmill
    type: file
    options: {path: /etc/grafana/dashboards}
