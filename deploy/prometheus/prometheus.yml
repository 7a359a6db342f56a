global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: formmill
    authorization:
      credentials_file: /run/secrets/api_token
    static_configs:
      - targets: ["serve:8000"]
  - job_name: flower
    static_configs:
      - targets: ["flower:5555"]
