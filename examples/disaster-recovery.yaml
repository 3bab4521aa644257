# Three ways to prepare for the loss of a region, judged by how long recovery takes and how much data is lost.
# Every figure is an assumption. Replace them with the results of your own drills.
version: 1
title: Disaster recovery for the ledger
description: |
  The ledger must be back within **30 minutes** of losing its region, and lose at most **5 minutes** of data.
  All three designs meet the availability target, so the scenarios decide between them.
target: 99.9%
proposed: warm-standby
currency: USD

components:
  region-east: &region {mtbf: 5y, mttr: 12h, source: assumption}
  region-west: *region
  zone-a: &zone {mtbf: 2y, mttr: 4h, source: assumption}
  zone-b: *zone
  app: &app {title: Application server, mtbf: 60d, mttr: 15min, cost: 4000, source: assumption}
  db: &db {title: Database, mtbf: 1y, mttr: 2h, cost: 15000, source: assumption}
  west-app: *app
  west-db: *db
  backups: {mtbf: 5y, mttr: 4h, cost: 2000, source: assumption}

blocks:
  app tier:
    replicas: 4
    of: app
    need: 2
    across: [zone-a, zone-b]
    source: assumption
    failover: {mode: active-active, time: 10s, replication_lag: 0s}   # it holds no data
  database:
    replicas: 2
    of: db
    across: [zone-a, zone-b]
    source: assumption
    failover: {mode: active-standby, detection_time: 30s, time: 90s, replication_lag: 0s}   # synchronous
  east:
    series: [app tier, database]
    depends_on: [region-east]

architectures:
  one-region:
    title: One region
    description: Today's design. It survives the loss of a zone, but not of the region.
    series: [east]

  backup-and-restore:
    title: Backup and restore
    description: Hourly backups go to the west, where the service is rebuilt after a disaster.
    name: regions
    parallel:
      - east
      - {name: rebuilt west, series: [region-west, backups]}
    source: assumption
    failover: {mode: active-standby, detection_time: 10min, time: 3h, replication_lag: 1h}

  warm-standby:
    title: Warm standby
    description: A small copy runs in the west, and its database follows the one in the east.
    name: regions
    parallel:
      - east
      - {name: west, series: [west-app, west-db], depends_on: [region-west]}
    source: assumption
    failover: {mode: active-standby, detection_time: 10min, time: 15min, replication_lag: 2min}

scenarios:   # each is put to every architecture
  region lost: {lose: [region-east], rto: 30min, rpo: 5min}
  zone lost: {lose_one_of: [zone-a, zone-b], rto: 5min, rpo: 0s}
  two servers lost: {lose: {app: 2}, rto: 1min}
