# A small shop whose users do three things, and whose pages can do without some of their parts.
# Every figure is an assumption. Replace them with your own incident history.
version: 1
title: Web shop
description: |
  Most visitors only browse, so the mean says little about **checkout**, which has a target of its own.
  This review proposes a second card processor.
target: 99.9%   # for the weighted mean of the journeys
proposed: two-processors

defaults: {mttr: 45min}   # for the card processors, which state only their SLA

components:
  cluster: {mtbf: 2y, mttr: 1h, source: assumption}
  web: {title: Web server, mtbf: 30d, mttr: 10min, source: assumption}
  catalog: {mtbf: 90d, mttr: 10min, source: assumption}
  search-index: {mtbf: 60d, mttr: 30min, source: assumption}
  orders-db: {mtbf: 1y, mttr: 2h, source: assumption}
  card-processor: &processor {availability: 99.93%, source: assumption}
  second-processor: *processor

  # Without these, the shop is worse but still works.
  ads: {mtbf: 10d, mttr: 1h, source: assumption}
  recommendations: {mtbf: 20d, mttr: 2h, source: assumption}
  mailer: {mtbf: 60d, mttr: 1h, source: assumption}

blocks:
  frontend:
    replicas: 3
    of: web
    source: assumption
    common_cause: 5%   # a bad release reaches every copy
    failover: {mode: active-active, time: 10s}
  orders:
    replicas: 2
    of: orders-db
    source: assumption
    failover: {mode: active-standby, time: 1min, replication_lag: 0s}

architectures:
  one-processor:
    title: One card processor
    depends_on: [cluster]   # of every journey
    journeys:
      browse: &browse {series: [frontend, catalog], optional: [ads, recommendations], weight: 70%}
      search: &search {series: [frontend, search-index, catalog], optional: [ads], weight: 25%}
      checkout:
        series: [frontend, catalog, orders, card-processor]
        optional: [mailer]
        weight: 5%
        target: 99.95%

  two-processors:
    title: Two card processors
    depends_on: [cluster]
    journeys:
      browse: *browse
      search: *search
      checkout:
        series:
          - frontend
          - catalog
          - orders
          - name: payments
            parallel: [card-processor, second-processor]
            source: assumption
            failover: {mode: active-standby, time: 30s}
        optional: [mailer]
        weight: 5%
        target: 99.95%
