# Which of the options that we really have is the cheapest way to four nines?
# Run `specgen optimize examples/choices.yaml`. The first entry of each `choose` is the design as proposed.
# Every figure is an assumption. Replace them with your own.
title: Booking service
description: |
  Booking is to run in three zones. This review lists the options for each tier, with their prices,
  and asks whether a cheaper design also meets the target and survives the loss of a zone.
target: 99.99%
currency: EUR

components:
  region: {mtbf: 5y, mttr: 1h, fixed: true, source: assumption}
  zone-a: &zone {mtbf: 2y, mttr: 4h, fixed: true, source: assumption}
  zone-b: *zone
  zone-c: *zone
  web: {mtbf: 60d, mttr: 20min, cost: 2400, source: assumption}
  own-db: {title: Database that we run, mtbf: 180d, mttr: 3h, cost: 7000, source: assumption}
  managed-db: {title: Managed database, mtbf: 1y, mttr: 45min, cost: 16000, source: assumption}
  broker: {mtbf: 120d, mttr: 30min, cost: 1800, source: assumption}

incidents:
  bad-deploy: {rate: 4 per year, phases: {detect: 10min, roll back: 5min}, impact: 25%, source: assumption}

blocks:
  web tier:
    replicas: {choose: [4, 2, 3, 6]}
    of: web
    need: 2
    across: [zone-a, zone-b, zone-c]
    source: assumption

  database:
    choose:
      - title: managed standby
        replicas: 2
        of: managed-db
        across: [zone-a, zone-b]
        failover: {mode: active-standby, time: 1min}
        source: assumption
      - title: own standby
        replicas: 2
        of: own-db
        across: [zone-a, zone-b]
        failover: {mode: active-standby, time: 4min, fault_probability: 2%}
        cost: 3000   # drills
        source: assumption
      - {series: [own-db, zone-a], title: one database}

  queue:
    replicas: {choose: [3, 1, 5]}
    of: broker
    need: majority
    across: [zone-a, zone-b, zone-c]
    failover: {mode: leader, time: 15s}
    source: assumption

architectures:
  booking:
    series: [region, bad-deploy, web tier, database, queue]

scenarios:
  zone lost: {lose_one_of: [zone-a, zone-b, zone-c], rto: 5min}
