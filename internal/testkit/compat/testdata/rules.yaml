# One rule of each kind that ticks can fire.
rules:
  - {when: tdc_jump, severity: critical, false_alarm_every: 1000}
  - {when: tdc_drop, false_alarm_every: 200}
  - {when: joint_breach, hold_ticks: 5}
  - {name: level, when: tdc, above: 0.25, clear: 0.22, for_ticks: 3}
  - {name: percentile, when: mes, above_percentile: 95, clear: 80}
