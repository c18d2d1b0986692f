# Alerts on the monitor's own health. Those on the market are the monitor's job.
# Critical means that a market alert could now be missed. docs/reference/operations.md has the metrics.
groups:
  - name: cotail-service
    rules:
      - alert: CotailNotMonitoring
        expr: |
          max by (job) (cotail_ready or up{job=~"cotail.*"} * 0) == 0
          or absent(up{job=~"cotail.*"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No instance of cotail is processing ticks.
          description: Ticks wait in Kafka, and no alert fires meanwhile. See that cotail runs, and ask /readyz why it is not ready.

      - alert: CotailInstanceUnwell
        expr: cotail_ready == 0 or up{job=~"cotail.*"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is down or not ready."
          description: Its /readyz and its log give the reason.

      - alert: CotailRebalancingOften
        expr: increase(cotail_rebalances_total[15m]) > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The partitions of {{ $labels.instance }} keep moving."
          description: Some instance is restarting, or stalls for longer than kafka.session_timeout.

      - alert: CotailConfigRefused
        expr: cotail_config_refused == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused its new config."
          description: It runs with the old one, and may not start again. Its log gives the error.

  - name: cotail-prices
    rules:
      - alert: CotailFeedStopped
        expr: max by (job, kind, subject) (cotail_feed_problem{kind=~"no_topic|no_prices|registry_down|no_x|no_members|held_open"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The prices of {{ $labels.subject }} give no estimates: {{ $labels.kind }}."
          description: The feed page and the log say what to correct.

      - alert: CotailFeedDegraded
        expr: max by (job, kind, subject) (cotail_feed_problem{kind=~"many_rejected|many_late|too_many_symbols|unpriced|bad_position"})
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Some prices or positions are left out: {{ $labels.kind }}."
          description: The feed page and the log say what to correct.

      - alert: CotailPricesLagging
        expr: max by (job, input) (cotail_source_lag_records > 100000)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.input }} is behind, so its books' alerts are late."
          description: If the instance's processors are busy, add an instance. If not, the feed page names the partition that holds the others up.

  - name: cotail-ticks
    rules:
      # The lag is only renewed by a fetch, so a partition that is stuck shows in the age.
      - alert: CotailLagging
        expr: max by (job, partition) (cotail_caught_up_age_seconds > 60 or cotail_lag_records > 10000)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} is behind, so its pairs' alerts are late."
          description: If the instance's processors are busy, add an instance. If not, look at the brokers.

      - alert: CotailRejectingTicks
        expr: |
          sum by (job, reason) (rate(cotail_rejected_ticks_total[10m]))
          > on (job) group_left 0.01 * sum by (job) (rate(cotail_ticks_total[10m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of ticks are rejected as {{ $labels.reason }}."
          description: The rejected topic has each of them, with what to correct.

      - alert: CotailPairsSplit
        expr: max by (job) (cotail_split_pairs) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The ticks of {{ $value }} pairs arrive on more than one partition."
          description: Each partition has a window of its own for such a pair. The log names the pairs and the likely cause.

      # Losses and damage are found as an instance starts, often before its first
      # scrape, where increase() cannot see them.
      - alert: CotailTicksLost
        expr: |
          increase(cotail_lost_ticks_total[1h]) > 0
          or cotail_lost_ticks_total > 0 and time() - process_start_time_seconds < 3600
        labels: {severity: warning}
        annotations:
          summary: "Kafka has lost ticks of {{ $labels.instance }}."
          description: Their pairs carry on with a gap. The log says whether retention, compaction, an unclean election or corruption was the cause.

  - name: cotail-state
    rules:
      - alert: CotailCheckpointStale
        expr: max by (job, partition) (cotail_unsaved_records > 0 unless cotail_checkpoint_age_seconds < 300)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} has read ticks that no checkpoint covers."
          description: A restart would read them again. See the log for why the state topic cannot be written.

      - alert: CotailCheckpointDamaged
        expr: |
          increase(cotail_damaged_checkpoints_total[1h]) > 0
          or cotail_damaged_checkpoints_total > 0 and time() - process_start_time_seconds < 3600
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} could not restore a checkpoint."
          description: Its log says whether it used an older one or started from the ticks.

  - name: cotail-channels
    rules:
      - alert: CotailChannelFailing
        expr: max by (job, channel) (cotail_channel_failing) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Alerts are not reaching the channel {{ $labels.channel }}."
          description: They wait and are tried again. The dashboard has the channel's answer. If it is the address or the key, correct it and send SIGHUP.

      - alert: CotailChannelRefusing
        expr: sum by (job, channel) (increase(cotail_channel_refused_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "The channel {{ $labels.channel }} refused an alert, which will not be sent again."
          description: The dashboard has the channel's answer, and the log has the alert's id.

      - alert: CotailChannelUnowned
        expr: sum by (job, channel) (cotail_channel_owner) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No instance is delivering to the channel {{ $labels.channel }}."
          description: See the log for why the channel's consumer group cannot be joined.
