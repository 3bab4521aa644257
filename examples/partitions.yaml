title: Order events
target: 99.999%
measured_by: requests
proposed: three-copies

components:
  zone-a: &zone {mtbf: 2y, mttr: 4h}
  zone-b: *zone
  zone-c: *zone
  broker: {mtbf: 90d, mttr: 1h, cost: 4000}

architectures:
  one-copy:
    title: Each partition on one broker
    replicas: 12
    of: broker
    shard_size: 1
    across: [zone-a, zone-b, zone-c]
  three-copies:
    title: Each partition on three brokers
    replicas: 12
    of: broker
    shard_size: 3
    need: majority
    across: [zone-a, zone-b, zone-c]
    failover: {mode: leader, time: 10s}

scenarios:
  zone: {title: A zone is lost, lose_one_of: [zone-a, zone-b, zone-c], rto: 1min}
  two brokers: {title: Two brokers are lost, lose: {broker: 2}, max_impact: 10%}
