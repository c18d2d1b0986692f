# Every key of the released config, and each kind of rule and channel.
# It is only checked: nothing connects to these addresses.
kafka:
  brokers: ["127.0.0.1:9092"]
  group: risk
  topics: {ticks: t, estimates: e, alerts: a, rejected: r, state: s}
  partitions: 3
  replication: 1
  session_timeout: 20s
  checkpoint_every: 5s
  tls: {ca_file: cert.pem, cert_file: cert.pem, key_file: key.pem, server_name: localhost}
  sasl: {mechanism: scram-sha-512, username: cotail, password: secret}
limits: {pairs: 100, window: 5000, name_bytes: 64, message_bytes: 4096, future: 1m}
http:
  listen: 127.0.0.1:8080
  public_url: https://risk.example.com/cotail
  password: a-long-password
  token: a-long-token
  no_auth: false
defaults: {window: 500, k: 50, k_alpha: 25, tail: lower, margins: scaled, filter: ewma, p: 0.01}
pairs:
  - {match: "a/*", alpha: 3, tail: "lower:upper", margins: raw, filter: none, max_return: 0.5}
  - {match: "b/*", correct_bias: true, tail: abs, false_alarm_every: 10000}
rules:
  - {name: jump, when: tdc_jump, severity: critical, false_alarm_every: 2000}
  - {when: tdc_drop, severity: info, match: "a/*"}
  - {when: joint_breach, severity: error, hold_ticks: 5}
  - {when: mes, above: 0.05, clear: 0.04, for_ticks: 3}
  - {when: alpha, below: 2}
  - {when: tdc, above_percentile: 99, clear: 90}
  - {when: tdc_lo, below_percentile: 1}
  - when: silent
    after: 5m
    hours: {timezone: America/New_York, days: mon-fri, open: 09:30-16:00, holidays: [2026-12-25, 2026-12-24 13:00]}
channels:
  - name: hook
    type: webhook
    url: https://127.0.0.1:9/hook
    secret: whsec_MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIzNDU2Nzg5MDE=
    headers: {X-Team: rates}
    timeout: 20s
    ca_file: cert.pem
    pairs: ["a/*"]
    rules: [jump]
    severities: [warning, critical]
  - {type: slack, url: "https://127.0.0.1:9/slack", digest_every: 30s}
  - {type: teams, url: "https://127.0.0.1:9/teams", digest_every: 30s}
  - {type: pagerduty, url: "https://127.0.0.1:9/enqueue", routing_key: 0123456789abcdef0123456789abcdef}
  - {type: alertmanager, url: "http://127.0.0.1:9", labels: {team: rates}, headers: {X-Team: rates}, resend_every: 2m}
  - type: email
    host: 127.0.0.1
    port: 9
    tls: implicit
    username: cotail
    password: secret
    from: cotail@example.com
    to: [risk@example.com]
    digest_every: 2m
