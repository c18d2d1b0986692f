# promtool test rules deploy/rules_test.yml
#
# Each case lists every alert that fires at a moment, so it also shows that the others stay quiet.
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: a healthy service with an idle partition and a stray reject
    interval: 1m
    input_series:
      - {series: 'up{job="cotail",instance="a"}', values: 1x90}
      - {series: 'process_start_time_seconds{job="cotail",instance="a"}', values: 0x90}
      - {series: 'cotail_ready{job="cotail",instance="a"}', values: 1x90}
      - {series: 'cotail_rebalances_total{job="cotail",instance="a"}', values: 1x10 3x80}
      - {series: 'cotail_ticks_total{job="cotail",instance="a"}', values: 0+1000x90}
      - {series: 'cotail_rejected_ticks_total{job="cotail",instance="a",reason="late"}', values: 0+5x90}
      - {series: 'cotail_split_pairs{job="cotail",instance="a"}', values: 0x90}
      - {series: 'cotail_lost_ticks_total{job="cotail",instance="a"}', values: 0x90}
      - {series: 'cotail_damaged_checkpoints_total{job="cotail",instance="a"}', values: 0x90}
      - {series: 'cotail_lag_records{job="cotail",instance="a",partition="0"}', values: 20x90}
      - {series: 'cotail_caught_up_age_seconds{job="cotail",instance="a",partition="0"}', values: 0.3x90}
      - {series: 'cotail_unsaved_records{job="cotail",instance="a",partition="0"}', values: 150x90}
      - {series: 'cotail_checkpoint_age_seconds{job="cotail",instance="a",partition="0"}', values: 9x90}
      - {series: 'cotail_unsaved_records{job="cotail",instance="a",partition="1"}', values: 0x29 1 0x60}
      - {series: 'cotail_checkpoint_age_seconds{job="cotail",instance="a",partition="1"}', values: 0+60x30 0+60x59}
      - {series: 'cotail_channel_failing{job="cotail",instance="a",channel="desk"}', values: 0x27 1x2 0x60}
      - {series: 'cotail_channel_refused_total{job="cotail",instance="a",channel="desk"}', values: 0x90}
      - {series: 'cotail_channel_owner{job="cotail",instance="a",channel="desk"}', values: 1x90}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[90m])', eval_time: 90m, exp_samples: []}

  - name: one instance dies, and later the other loses Kafka
    interval: 1m
    input_series:
      - {series: 'up{job="cotail",instance="a"}', values: 1 0x20}
      - {series: 'cotail_ready{job="cotail",instance="a"}', values: 1 stale}
      - {series: 'up{job="cotail",instance="b"}', values: 1x20}
      - {series: 'cotail_ready{job="cotail",instance="b"}', values: 1x9 0x10}
      - {series: 'up{job="node",instance="c"}', values: 0x20}
    promql_expr_test:
      - {expr: &firing 'count without (alertstate, job, severity) (ALERTS{alertstate="firing"})', eval_time: 5m, exp_samples: []}
      - expr: *firing
        eval_time: 9m
        exp_samples:
          - {labels: '{alertname="CotailInstanceUnwell",instance="a"}', value: 1}
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="CotailInstanceUnwell",instance="a"}', value: 1}
          - {labels: '{alertname="CotailInstanceUnwell",instance="b"}', value: 1}
          - {labels: '{alertname="CotailNotMonitoring"}', value: 1}

  - name: the only instance is down
    interval: 1m
    input_series:
      - {series: 'up{job="cotail",instance="a"}', values: 0x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m, exp_samples: [{labels: '{alertname="CotailNotMonitoring"}', value: 1}]}

  - name: service discovery finds no instance
    interval: 1m
    input_series:
      - {series: 'up{job="node",instance="c"}', values: 1x5}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m, exp_samples: [{labels: '{alertname="CotailNotMonitoring"}', value: 1}]}

  - name: one partition is stuck, and another has never caught up or been saved
    interval: 1m
    input_series:
      - &up {series: 'up{job="cotail",instance="a"}', values: 1x200}
      - &ready {series: 'cotail_ready{job="cotail",instance="a"}', values: 1x200}
      - {series: 'cotail_lag_records{job="cotail",instance="a",partition="0"}', values: 0x20}
      - {series: 'cotail_caught_up_age_seconds{job="cotail",instance="a",partition="0"}', values: 0+60x20}
      - {series: 'cotail_unsaved_records{job="cotail",instance="a",partition="0"}', values: 40x20}
      - {series: 'cotail_checkpoint_age_seconds{job="cotail",instance="a",partition="0"}', values: 0+60x20}
      - {series: 'cotail_lag_records{job="cotail",instance="a",partition="1"}', values: 50000+1000x20}
      - {series: 'cotail_unsaved_records{job="cotail",instance="a",partition="1"}', values: 100+100x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="CotailLagging",partition="0"}', value: 1}
          - {labels: '{alertname="CotailLagging",partition="1"}', value: 1}
          - {labels: '{alertname="CotailCheckpointStale",partition="0"}', value: 1}
          - {labels: '{alertname="CotailCheckpointStale",partition="1"}', value: 1}

  - name: losses before the first scrape are reported for an hour, and so are later ones
    interval: 1m
    input_series:
      - *up
      - *ready
      - {series: 'process_start_time_seconds{job="cotail",instance="a"}', values: 0x200}
      - {series: 'cotail_lost_ticks_total{job="cotail",instance="a"}', values: 700x99 900x100}
      - {series: 'cotail_damaged_checkpoints_total{job="cotail",instance="a"}', values: 1x99 2x100}
    promql_expr_test:
      - expr: *firing
        eval_time: 1m
        exp_samples: &losses
          - {labels: '{alertname="CotailTicksLost",instance="a"}', value: 1}
          - {labels: '{alertname="CotailCheckpointDamaged",instance="a"}', value: 1}
      - {expr: *firing, eval_time: 61m, exp_samples: []}
      - {expr: *firing, eval_time: 101m, exp_samples: *losses}
      - {expr: *firing, eval_time: 161m, exp_samples: []}

  - name: a refused config is reported until one is taken
    interval: 1m
    input_series:
      - *up
      - *ready
      - {series: 'cotail_config_refused{job="cotail",instance="a"}', values: 1x10 0x10}
    promql_expr_test:
      - {expr: *firing, eval_time: 2m, exp_samples: []}
      - {expr: *firing, eval_time: 8m, exp_samples: [{labels: '{alertname="CotailConfigRefused",instance="a"}', value: 1}]}
      - {expr: *firing, eval_time: 12m, exp_samples: []}

  - name: every tick is rejected, pairs are split, and the group does not settle
    interval: 1m
    input_series:
      - *up
      - *ready
      - {series: 'cotail_ticks_total{job="cotail",instance="a"}', values: 500x30}
      - {series: 'cotail_rejected_ticks_total{job="cotail",instance="a",reason="future"}', values: 0+60x30}
      - {series: 'cotail_rejected_ticks_total{job="cotail",instance="a",reason="late"}', values: 0x30}
      - {series: 'cotail_split_pairs{job="cotail",instance="a"}', values: 3x30}
      - {series: 'cotail_rebalances_total{job="cotail",instance="a"}', values: 0+2x30}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="CotailRejectingTicks",reason="future"}', value: 1}
          - {labels: '{alertname="CotailPairsSplit"}', value: 1}
          - {labels: '{alertname="CotailRebalancingOften",instance="a"}', value: 1}

  - name: a channel is down, one refuses an alert, and one has no owner
    interval: 1m
    input_series:
      - *up
      - *ready
      - {series: 'cotail_channel_failing{job="cotail",instance="a",channel="desk"}', values: 0 1x10}
      - {series: 'cotail_channel_failing{job="cotail",instance="b",channel="desk"}', values: 0x10}
      - {series: 'cotail_channel_owner{job="cotail",instance="a",channel="desk"}', values: 1x10}
      - {series: 'cotail_channel_owner{job="cotail",instance="b",channel="desk"}', values: 0x10}
      - {series: 'cotail_channel_refused_total{job="cotail",instance="a",channel="pager"}', values: 0x5 1x5}
      - {series: 'cotail_channel_owner{job="cotail",instance="a",channel="mail"}', values: 0x10}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="CotailChannelFailing",channel="desk"}', value: 1}
          - {labels: '{alertname="CotailChannelRefusing",channel="pager"}', value: 1}
          - {labels: '{alertname="CotailChannelUnowned",channel="mail"}', value: 1}
    alert_rule_test:
      - alertname: CotailChannelFailing
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: cotail, channel: desk, severity: critical}
            exp_annotations:
              summary: Alerts are not reaching the channel desk.
              description: They wait and are tried again. The dashboard has the channel's answer. If it is the address or the key, correct it and send SIGHUP.

  - name: a partition of prices falls behind and holds a book, and a holding has no prices
    interval: 1m
    input_series:
      - *up
      - *ready
      - {series: 'cotail_source_lag_records{job="cotail",instance="a",input="md.trades/3"}', values: 0+200000x20}
      - {series: 'cotail_source_lag_records{job="cotail",instance="a",input="md.trades/4"}', values: 500x20}
      - {series: 'cotail_feed_problem{job="cotail",instance="a",kind="held_open",subject="desk"}', values: 1x20}
      - {series: 'cotail_feed_problem{job="cotail",instance="b",kind="held_open",subject="desk"}', values: 1x20}
      - {series: 'cotail_feed_problem{job="cotail",instance="a",kind="unpriced",subject="desk"}', values: 1x20}
      - {series: 'cotail_feed_problem{job="cotail",instance="a",kind="too_fine",subject="desk"}', values: 1x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="CotailFeedStopped",kind="held_open",subject="desk"}', value: 1}
          - {labels: '{alertname="CotailFeedDegraded",kind="unpriced",subject="desk"}', value: 1}
          - {labels: '{alertname="CotailPricesLagging",input="md.trades/3"}', value: 1}
