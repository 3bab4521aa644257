title: Power for a server room
target: 99.9999%
proposed: three-generators

components:
  utility: {mtbf: 4380h, mttr: 2h, fixed: true}
  generator:
    mtbf: 1100h  # of running time
    mttr: 37h
    start_failure: {value: 1%, low: 0.4%, high: 2.5%}
    cost: 30000

architectures:
  two-generators:
    title: Two generators, both needed
    parallel: [utility, {replicas: 2, of: generator, need: 2}]
    failover: &transfer {mode: active-standby, standby: cold, time: 15s}
    ride_through: 5min  # the batteries
  three-generators:
    title: Three generators, two needed
    parallel: [utility, {replicas: 3, of: generator, need: 2}]
    failover: *transfer
    ride_through: 5min
