# Designs as teams run them. Unless they follow from the rules by hand, the values come from playing out the process
# separately, to a standard error of about 1%.
- name: two regions, design 503
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 120d, mttr: 4h}
      eb: {mtbf: 120d, mttr: 4h}
      ec: {mtbf: 1y, mttr: 1h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 1y, mttr: 5min}
      s5: {mtbf: 180d, mttr: 4h}
      s6: {mtbf: 180d, mttr: 1h}
      wa: {mtbf: 120d, mttr: 1h}
      wb: {mtbf: 120d, mttr: 1h}
      wc: {mtbf: 120d, mttr: 4h}
      w: {mtbf: 2y, mttr: 2h}
      s11: {mtbf: 180d, mttr: 1h}
      s12: {mtbf: 180d, mttr: 20min}
      s13: {mtbf: 180d, mttr: 1h}
    incidents:
      deploy: {rate: 2 per year, duration: 10min, impact: 20%}
    maintenance:
      patch-s11: {of: s11, every: 30d, takes: 10min, switchover: 1s}
      patch-s13: {of: s13, every: 7d, takes: 10min, switchover: 1s}
    architectures:
      a:
        series:
        - deploy
        - parallel:
          - series:
            - e
            - replicas: 6
              need: 1
              failover: {mode: active-active, time: 5s}
              of: s4
              across: [ea, eb, ec]
            - replicas: 3
              need: 2
              failover: {mode: active-active, time: 30s}
              of: s5
              across: [ea, eb, ec]
            - replicas: 5
              need: majority
              failover: {mode: leader, time: 30s, detection_time: 10s}
              of: s6
              across: [ea, eb, ec]
          - series:
            - w
            - replicas: 9
              need: 6
              failover: {mode: active-active, time: 5s, detection_time: 10s}
              of: s11
              across: [wa, wb, wc]
              ride_through: 2s
            - replicas: 3
              need: majority
              failover: {mode: leader, time: 5s}
              of: s12
              across: [wa, wb, wc]
              ride_through: 1min
            - replicas: 3
              need: 1
              failover: {mode: active-active, time: 5s}
              of: s13
              across: [wa, wb, wc]
              ride_through: 2s
          failover: {mode: active-active, detection_time: 1min, time: 2min, fault_probability: 5%}
  expect:
    a.unavailability: 2.323e-05
    a.outages_per_year: 10.61

- name: two regions, design 509
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 120d, mttr: 1h}
      eb: {mtbf: 120d, mttr: 1h}
      ec: {mtbf: 1y, mttr: 4h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 180d, mttr: 1h}
      s5: {mtbf: 60d, mttr: 20min}
      s6: {mtbf: 60d, mttr: 20min}
      s7: {mtbf: 180d, mttr: 4h}
      s8: {mtbf: 60d, mttr: 4h}
      wa: {mtbf: 1y, mttr: 1h}
      wb: {mtbf: 120d, mttr: 4h}
      wc: {mtbf: 1y, mttr: 4h}
      w: {mtbf: 2y, mttr: 2h}
      s13: {mtbf: 1y, mttr: 1h}
      s14: {mtbf: 1y, mttr: 5min}
      s15: {mtbf: 60d, mttr: 5min}
    incidents:
      deploy: {rate: 2 per year, duration: 10min, impact: 20%}
    maintenance:
      patch-s4: {of: s4, every: 30d, takes: 10min, switchover: 1s}
      patch-s6: {of: s6, every: 7d, takes: 30min, switchover: 1s}
      patch-s8: {of: s8, every: 30d, takes: 10min, switchover: 10s}
      patch-s13: {of: s13, every: 7d, takes: 10min, switchover: 1s}
    architectures:
      a:
        series:
        - deploy
        - parallel:
          - series:
            - e
            - replicas: 9
              need: 6
              failover: {mode: active-active, time: 5s}
              of: s4
              across: [ea, eb, ec]
              ride_through: 1min
            - replicas: 5
              need: majority
              failover: {mode: leader, time: 30s}
              of: s5
              across: [ea, eb, ec]
            - replicas: 2
              failover: {mode: active-standby, time: 30s, fault_probability: 1%, detection_time: 2min}
              of: s6
              across: [ea, eb]
              ride_through: 10s
              restore_time: 1h
            - replicas: 6
              need: 1
              failover: {mode: active-active, time: 30s, detection_time: 2min}
              of: s7
              across: [ea, eb, ec]
            - replicas: 3
              need: 2
              failover: {mode: active-active, time: 5s}
              of: s8
              across: [ea, eb, ec]
          - series:
            - w
            - replicas: 3
              need: 1
              failover: {mode: active-active, time: 5s, detection_time: 10s}
              of: s13
              across: [wa, wb, wc]
            - replicas: 2
              failover: {mode: active-standby, time: 10min, fault_probability: 1%, detection_time: 30s}
              of: s14
              across: [wa, wb]
              restore_time: 15min
            - replicas: 2
              failover: {mode: active-standby, time: 10min, fault_probability: 5%, detection_time: 10s}
              of: s15
              across: [wa, wb]
          failover: {mode: active-active, detection_time: 5min, time: 15min, fault_probability: 5%}
        ride_through: 5s
  expect:
    a.unavailability: 0.000144
    a.outages_per_year: 22.25

- name: two regions, design 517
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 1y, mttr: 1h}
      eb: {mtbf: 1y, mttr: 1h}
      ec: {mtbf: 1y, mttr: 4h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 1y, mttr: 20min}
      s5: {mtbf: 180d, mttr: 1h}
      s6: {mtbf: 180d, mttr: 4h}
      s7: {mtbf: 60d, mttr: 20min}
      s8: {mtbf: 180d, mttr: 20min}
      wa: {mtbf: 1y, mttr: 4h}
      wb: {mtbf: 120d, mttr: 1h}
      wc: {mtbf: 1y, mttr: 4h}
      w: {mtbf: 2y, mttr: 2h}
      s13: {mtbf: 1y, mttr: 1h}
      s14: {mtbf: 180d, mttr: 4h}
      s15: {mtbf: 60d, mttr: 5min}
    incidents:
      deploy: {rate: 2 per year, duration: 10min, impact: 20%}
    maintenance:
      patch-s5: {of: s5, every: 7d, takes: 10min, switchover: 10s}
      patch-s8: {of: s8, every: 7d, takes: 10min, switchover: 1s}
      patch-s14: {of: s14, every: 30d, takes: 10min, switchover: 1s}
    architectures:
      a:
        series:
        - deploy
        - parallel:
          - series:
            - e
            - replicas: 3
              need: 1
              failover: {mode: active-active, time: 30s}
              of: s4
              across: [ea, eb, ec]
            - replicas: 9
              need: 6
              failover: {mode: active-active, time: 5s}
              of: s5
              across: [ea, eb, ec]
            - replicas: 2
              failover: {mode: active-standby, time: 30s, fault_probability: 5%}
              of: s6
              across: [ea, eb]
              restore_time: 15min
            - replicas: 3
              need: majority
              failover: {mode: leader, time: 5s, detection_time: 2min}
              of: s7
              across: [ea, eb, ec]
            - replicas: 9
              need: 1
              failover: {mode: active-active, time: 30s, detection_time: 10s}
              of: s8
              across: [ea, eb, ec]
          - series:
            - w
            - replicas: 6
              need: 4
              failover: {mode: active-active, time: 30s, detection_time: 2min}
              of: s13
              across: [wa, wb, wc]
            - replicas: 6
              need: 1
              failover: {mode: active-active, time: 5s}
              of: s14
              across: [wa, wb, wc]
            - replicas: 5
              need: majority
              failover: {mode: leader, time: 5s, detection_time: 2min}
              of: s15
              across: [wa, wb, wc]
          failover: {mode: active-active, detection_time: 1min, time: 2min, fault_probability: 5%}
        ride_through: 5s
  expect:
    a.unavailability: 5.428e-05
    a.outages_per_year: 38.72

- name: two regions, design 523
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 1y, mttr: 1h}
      eb: {mtbf: 1y, mttr: 1h}
      ec: {mtbf: 120d, mttr: 4h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 1y, mttr: 4h}
      s5: {mtbf: 1y, mttr: 20min}
      s6: {mtbf: 1y, mttr: 1h}
      s7: {mtbf: 1y, mttr: 4h}
      wa: {mtbf: 1y, mttr: 4h}
      wb: {mtbf: 120d, mttr: 1h}
      wc: {mtbf: 1y, mttr: 1h}
      w: {mtbf: 2y, mttr: 2h}
      s12: {mtbf: 1y, mttr: 1h}
      s13: {mtbf: 1y, mttr: 4h}
      s14: {mtbf: 60d, mttr: 20min}
    maintenance:
      patch-s6: {of: s6, every: 30d, takes: 30min, switchover: 10s}
      patch-s7: {of: s7, every: 30d, takes: 10min, switchover: 10s}
    architectures:
      a:
        parallel:
        - series:
          - e
          - replicas: 5
            need: majority
            failover: {mode: leader, time: 30s}
            of: s4
            across: [ea, eb, ec]
          - replicas: 5
            need: majority
            failover: {mode: leader, time: 5s, detection_time: 30s}
            of: s5
            across: [ea, eb, ec]
            ride_through: 2s
            restore_time: 15min
          - replicas: 3
            need: 1
            failover: {mode: active-active, time: 5s}
            of: s6
            across: [ea, eb, ec]
          - replicas: 6
            need: 1
            failover: {mode: active-active, time: 5s}
            of: s7
            across: [ea, eb, ec]
            ride_through: 1min
        - series:
          - w
          - replicas: 6
            need: 4
            failover: {mode: active-active, time: 30s, detection_time: 2min}
            of: s12
            across: [wa, wb, wc]
          - replicas: 3
            need: 1
            failover: {mode: active-active, time: 5s}
            of: s13
            across: [wa, wb, wc]
          - replicas: 2
            failover: {mode: active-standby, time: 30s, fault_probability: 5%, detection_time: 30s}
            of: s14
            across: [wa, wb]
            ride_through: 2s
            restore_time: 1h
        failover: {mode: active-active, detection_time: 5min, time: 15min, fault_probability: 5%}
        ride_through: 1s
  expect:
    a.unavailability: 4.576e-05
    a.outages_per_year: 15.41

- name: two regions, design 529
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 120d, mttr: 4h}
      eb: {mtbf: 120d, mttr: 4h}
      ec: {mtbf: 120d, mttr: 4h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 180d, mttr: 5min}
      s5: {mtbf: 180d, mttr: 1h}
      s6: {mtbf: 1y, mttr: 20min}
      wa: {mtbf: 120d, mttr: 1h}
      wb: {mtbf: 1y, mttr: 4h}
      wc: {mtbf: 120d, mttr: 4h}
      w: {mtbf: 2y, mttr: 2h}
      s11: {mtbf: 180d, mttr: 4h}
      s12: {mtbf: 180d, mttr: 4h}
      s13: {mtbf: 180d, mttr: 1h}
    maintenance:
      patch-s5: {of: s5, every: 7d, takes: 30min, switchover: 10s}
      patch-s6: {of: s6, every: 30d, takes: 30min, switchover: 10s}
      patch-s11: {of: s11, every: 7d, takes: 30min, switchover: 10s}
    architectures:
      a:
        parallel:
        - series:
          - e
          - replicas: 9
            need: 6
            failover: {mode: active-active, time: 5s, detection_time: 30s}
            of: s4
            across: [ea, eb, ec]
          - replicas: 9
            need: 1
            failover: {mode: active-active, time: 30s}
            of: s5
            across: [ea, eb, ec]
            ride_through: 10s
          - replicas: 2
            failover: {mode: active-standby, time: 30s, fault_probability: 1%, detection_time: 10s}
            of: s6
            across: [ea, eb]
        - series:
          - w
          - replicas: 9
            need: 1
            failover: {mode: active-active, time: 5s}
            of: s11
            across: [wa, wb, wc]
            ride_through: 10s
          - replicas: 3
            need: 1
            failover: {mode: active-active, time: 30s}
            of: s12
            across: [wa, wb, wc]
          - replicas: 2
            failover: {mode: active-standby, time: 30s, fault_probability: 1%}
            of: s13
            across: [wa, wb]
        failover: {mode: active-active, detection_time: 5min, time: 2min, fault_probability: 5%}
        ride_through: 1s
  expect:
    a.unavailability: 2.45e-05
    a.outages_per_year: 16.57

- name: two regions, design 510
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 1y, mttr: 4h}
      eb: {mtbf: 1y, mttr: 1h}
      ec: {mtbf: 120d, mttr: 1h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 1y, mttr: 1h}
      s5: {mtbf: 180d, mttr: 20min}
      s6: {mtbf: 1y, mttr: 20min}
      s7: {mtbf: 60d, mttr: 5min}
      s8: {mtbf: 60d, mttr: 1h}
      s9: {mtbf: 1y, mttr: 20min}
    incidents:
      deploy: {rate: 2 per year, duration: 10min, impact: 20%}
    maintenance:
      patch-s5: {of: s5, every: 7d, takes: 10min, switchover: 10s}
      patch-s6: {of: s6, every: 7d, takes: 10min, switchover: 10s}
      patch-s7: {of: s7, every: 30d, takes: 10min, switchover: 10s}
      patch-s8: {of: s8, every: 30d, takes: 10min, switchover: 10s}
      patch-s9: {of: s9, every: 7d, takes: 30min, switchover: 1s}
    architectures:
      a:
        series:
        - deploy
        - series:
          - e
          - replicas: 9
            need: 1
            failover: {mode: active-active, time: 30s}
            of: s4
            across: [ea, eb, ec]
          - replicas: 2
            failover: {mode: active-standby, time: 10min, fault_probability: 5%, detection_time: 2min}
            of: s5
            across: [ea, eb]
            ride_through: 2s
          - replicas: 5
            need: majority
            failover: {mode: leader, time: 30s}
            of: s6
            across: [ea, eb, ec]
            restore_time: 1h
          - replicas: 3
            need: majority
            failover: {mode: leader, time: 30s, detection_time: 10s}
            of: s7
            across: [ea, eb, ec]
          - replicas: 3
            need: 2
            failover: {mode: active-active, time: 5s, detection_time: 2min}
            of: s8
            across: [ea, eb, ec]
            ride_through: 1min
          - replicas: 9
            need: 6
            failover: {mode: active-active, time: 5s, detection_time: 10s}
            of: s9
            across: [ea, eb, ec]
        ride_through: 1s
  expect:
    a.unavailability: 0.0002955
    a.outages_per_year: 140.1

- name: two regions, design 513
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 120d, mttr: 1h}
      eb: {mtbf: 120d, mttr: 4h}
      ec: {mtbf: 1y, mttr: 4h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 180d, mttr: 5min}
      s5: {mtbf: 180d, mttr: 20min}
      wa: {mtbf: 1y, mttr: 4h}
      wb: {mtbf: 120d, mttr: 1h}
      wc: {mtbf: 1y, mttr: 4h}
      w: {mtbf: 2y, mttr: 2h}
      s10: {mtbf: 1y, mttr: 20min}
      s11: {mtbf: 180d, mttr: 4h}
    maintenance:
      patch-s10: {of: s10, every: 7d, takes: 30min, switchover: 10s}
    architectures:
      a:
        parallel:
        - series:
          - e
          - replicas: 9
            need: 6
            failover: {mode: active-active, time: 30s}
            of: s4
            across: [ea, eb, ec]
          - replicas: 3
            need: 1
            failover: {mode: active-active, time: 5s}
            of: s5
            across: [ea, eb, ec]
            ride_through: 10s
        - series:
          - w
          - replicas: 3
            need: 2
            failover: {mode: active-active, time: 5s}
            of: s10
            across: [wa, wb, wc]
            ride_through: 10s
          - replicas: 3
            need: majority
            failover: {mode: leader, time: 5s}
            of: s11
            across: [wa, wb, wc]
        failover: {mode: active-active, detection_time: 5min, time: 15min, fault_probability: 5%}
        ride_through: 1s
  expect:
    a.unavailability: 2.874e-05
    a.outages_per_year: 4.643

- name: two regions, design 525
  rel: 0.07
  spec: |
    components:
      ea: {mtbf: 120d, mttr: 4h}
      eb: {mtbf: 120d, mttr: 1h}
      ec: {mtbf: 120d, mttr: 1h}
      e: {mtbf: 2y, mttr: 2h}
      s4: {mtbf: 1y, mttr: 1h}
      s5: {mtbf: 1y, mttr: 1h}
      s6: {mtbf: 1y, mttr: 5min}
      s7: {mtbf: 60d, mttr: 4h}
      s8: {mtbf: 180d, mttr: 20min}
      s9: {mtbf: 60d, mttr: 5min}
      wa: {mtbf: 1y, mttr: 4h}
      wb: {mtbf: 120d, mttr: 4h}
      wc: {mtbf: 1y, mttr: 1h}
      w: {mtbf: 2y, mttr: 2h}
      s14: {mtbf: 180d, mttr: 5min}
      s15: {mtbf: 180d, mttr: 20min}
      s16: {mtbf: 1y, mttr: 5min}
    incidents:
      deploy: {rate: 2 per year, duration: 10min, impact: 20%}
    maintenance:
      patch-s5: {of: s5, every: 30d, takes: 10min, switchover: 10s}
      patch-s7: {of: s7, every: 30d, takes: 30min, switchover: 10s}
    architectures:
      a:
        series:
        - deploy
        - parallel:
          - series:
            - e
            - replicas: 3
              need: majority
              failover: {mode: leader, time: 5s}
              of: s4
              across: [ea, eb, ec]
              ride_through: 10s
              restore_time: 1h
            - replicas: 9
              need: 1
              failover: {mode: active-active, time: 5s}
              of: s5
              across: [ea, eb, ec]
            - replicas: 9
              need: 6
              failover: {mode: active-active, time: 30s, detection_time: 30s}
              of: s6
              across: [ea, eb, ec]
              ride_through: 10s
            - replicas: 6
              need: 1
              failover: {mode: active-active, time: 5s, detection_time: 30s}
              of: s7
              across: [ea, eb, ec]
              ride_through: 1min
            - replicas: 5
              need: majority
              failover: {mode: leader, time: 5s, detection_time: 2min}
              of: s8
              across: [ea, eb, ec]
              restore_time: 1h
            - replicas: 5
              need: majority
              failover: {mode: leader, time: 5s}
              of: s9
              across: [ea, eb, ec]
              restore_time: 15min
          - series:
            - w
            - replicas: 2
              failover: {mode: active-standby, time: 10min, fault_probability: 1%, detection_time: 2min}
              of: s14
              across: [wa, wb]
            - replicas: 3
              need: 1
              failover: {mode: active-active, time: 30s, detection_time: 2min}
              of: s15
              across: [wa, wb, wc]
            - replicas: 2
              failover: {mode: active-standby, time: 2min, fault_probability: 1%, detection_time: 10s}
              of: s16
              across: [wa, wb]
              ride_through: 10s
              restore_time: 1h
          failover: {mode: active-standby, detection_time: 1min, time: 15min, fault_probability: 5%}
  expect:
    a.unavailability: 5.895e-05
    a.outages_per_year: 31.54

- name: groups inside groups on the same zones
  rel: 0.07
  spec: |
    components:
      c1: {mtbf: 2284h, mttr: 6h}
      c2: {mtbf: 2578h, mttr: 6h}
      c3: {mtbf: 2234h, mttr: 2h}
      c4: {mtbf: 2660h, mttr: 4h}
      za: {mtbf: 60d, mttr: 2h}
      zb: {mtbf: 60d, mttr: 2h}
      zc: {mtbf: 60d, mttr: 2h}
    architectures:
      a:
        parallel:
        - parallel:
          - replicas: 2
            of: c1
            across: [zc, za]
            need: 1
            failover: {mode: active-standby, time: 7min, fault_probability: 2%, detection_time: 20min}
            restore_time: 30min
            ride_through: 5min
          - replicas: 2
            of: c1
            across: [zc, zb]
            need: 1
            failover: {mode: cluster, time: 6min, fault_probability: 2%, detection_time: 20min}
            ride_through: 30s
          - parallel: [c2, c4]
            need: 1
            failover: {mode: leader, time: 2min, fault_probability: 2%, detection_time: 2min}
            restore_time: 30min
            depends_on: [za]
          need: 1
          failover: {mode: cluster, time: 8min, fault_probability: 2%, detection_time: 20min}
        - parallel:
          - series: [c2, c1]
            depends_on: [za]
          - parallel: [c2, c4]
            need: 1
            failover: {mode: leader, time: 7min, fault_probability: 2%}
            depends_on: [za]
            ride_through: 30s
          - parallel: [c4, c3, c2]
            need: 2
            failover: {mode: cluster, time: 6min, fault_probability: 2%, detection_time: 20min}
            restore_time: 30min
          need: 2
          failover: {mode: active-active, time: 1min, fault_probability: 2%, detection_time: 20min}
        need: 1
        failover: {mode: leader, time: 2min, fault_probability: 2%, detection_time: 20min}
        depends_on: [za]
    maintenance:
      patch-c4: {of: c4, every: 30d, takes: 20min, switchover: 1min}
  expect:
    a.unavailability: 0.002113
    a.outages_per_year: 30.56

- name: each step has its own switchover
  spec: |
    components:
      broker: {mtbf: 10y, mttr: 1h}
    maintenance:
      restart: {of: broker, every: 1w, takes: 15min, switchover: 15s}
    architectures:
      a: {replicas: 3, need: 2, of: {replicas: 2, of: broker, need: 2}, failover: {mode: cluster, time: 15s}}
  rel: 0.03
  expect:
    a.unavailability: 0.0001494
    a.outages_per_year: 313.4

- name: what is exact stays exact
  spec: |
    components:
      server: {mtbf: 4000h, mttr: 4h}
    architectures:
      a: {replicas: 4, of: server}
  expect:
    a.unavailability: 9.96009980034944e-13
    a.method: exact
    a.precision: null

- name: any design can be sampled
  spec: |
    components:
      server: {mtbf: 4000h, mttr: 4h}
    architectures:
      a: {replicas: 4, of: server}
  method: sampling
  rel: 0.04
  expect:
    a.unavailability: 9.9601e-13
    a.method: sampled

- name: the standby is itself failing over
  spec: |
    target: 99.999%
    components:
      zone-a: {mtbf: 1y, mttr: 4h}
      zone-b: {mtbf: 1y, mttr: 4h}
      cache: {mtbf: 10y, mttr: 1h, depends_on: [zone-a]}
      db: {mtbf: 10y, mttr: 1h}
    architectures:
      a:
        parallel:
          - cache
          - {replicas: 2, of: db, across: [zone-a, zone-b], failover: {mode: active-standby, time: 30min}}
        failover: {mode: active-standby, time: 10s}
  rel: 0.06
  expect:
    a.unavailability: 5.4e-05
    a.meets_target: false
