# For an instance that was started with `retinue up --metrics-port 7401`. In core mode, leave out billing's 7403.
# The extensions channels and content have 7406 and 7407. Leave out one that is off.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: retinue
    static_configs:
      - targets: ['127.0.0.1:7401', '127.0.0.1:7402', '127.0.0.1:7403', '127.0.0.1:7404', '127.0.0.1:7405']
      - targets: ['127.0.0.1:7406', '127.0.0.1:7407']
