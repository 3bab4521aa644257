# A service in two regions, with retries, quorums and patching. It is too tangled for formulas, so it is sampled.
# Every figure is an assumption. Replace them with your own incident history and failover drills.
version: 1
title: Ticketing in one region or two
description: |
  Ticketing runs in three zones of one region. This review asks whether a **second region** is worth its price.
  Each tier retries for a few seconds, and is patched one copy at a time.
authors: [Platform team]
status: For review
target: 99.98%
proposed: two-regions
currency: USD

components:
  dns: {mtbf: 5y, mttr: 30min, fixed: true, source: assumption}
  east: &region {mtbf: 3y, mttr: 4h, source: assumption}
  west: *region
  east-a: &zone {mtbf: 2y, mttr: 2h, source: assumption}
  east-b: *zone
  east-c: *zone
  west-a: *zone
  west-b: *zone
  west-c: *zone
  api: {mtbf: 30d, mttr: 10min, cost: 1200, source: assumption}
  broker: {mtbf: 180d, mttr: 1h, cost: 4000, source: assumption}
  db: {mtbf: 1y, mttr: 2h, cost: 9000, source: assumption}

incidents:
  bad-deploy: {rate: 6 per year, duration: 15min, impact: 25%, source: assumption}

maintenance:
  patch the api: {of: api, every: 1w, takes: 5min, switchover: 0s, source: assumption}
  patch the stores: {of: [db, broker], every: 1mo, takes: 20min, switchover: 10s, source: assumption}

blocks:
  east api: &api
    replicas: 6
    of: api
    need: 4
    across: &east [east-a, east-b, east-c]
    failover: {mode: active-active, detection_time: 15s, time: 5s}
    ride_through: 5s
    source: assumption
  east queue: &queue
    replicas: 3
    of: broker
    need: majority
    across: *east
    failover: {mode: leader, time: 15s}
    source: assumption
  east database: &database
    replicas: 2
    of: db
    across: [east-a, east-b]
    restore_time: 1h
    failover: {mode: active-standby, detection_time: 30s, time: 1min, fault_probability: 2%}
    source: assumption
  west api: {<<: *api, across: &west [west-a, west-b, west-c]}
  west queue: {<<: *queue, across: *west}
  west database: {<<: *database, across: [west-a, west-b]}
  east stack: {series: [east, east api, east queue, east database]}
  west stack: {series: [west, west api, west queue, west database]}

architectures:
  one-region:
    title: One region
    series: [dns, bad-deploy, east stack]

  two-regions:
    title: Two regions
    series:
      - dns
      - bad-deploy
      - name: regions
        parallel: [east stack, west stack]
        failover: {mode: active-standby, detection_time: 2min, time: 5min, fault_probability: 5%}
        source: assumption
