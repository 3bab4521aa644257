# A platform team's view of an online marketplace: 200 services in layers, on three shared zones.
# Every figure is an assumption. Replace them with your own incident history.
#
# A service takes two lines: a component for one of its copies, and a block for all of them. The first of each
# kind is written out under an anchor (&name), and the others reuse it (*name).
version: 1
title: Marketplace platform
description: |
  The platform serves **four** user journeys: browsing, buying, after-sales and selling.
  Today it relies on one content delivery network and one card processor. This review proposes a second of each.
authors: [Platform team]
status: For review
target: 99.95%
proposed: two-providers

defaults:
  mttr: 30min   # for the providers, which state only an availability

components:
  # Shared by all services
  region: {mtbf: 5y, mttr: 1h, source: assumption}
  zone-a: &zone {mtbf: 2y, mttr: 4h, source: assumption}
  zone-b: *zone
  zone-c: *zone

  # Providers, known by their SLAs
  dns: {title: DNS, availability: 99.999%, source: assumption}
  object-store: {availability: 99.995%, source: assumption}
  cdn: &cdn {availability: 99.98%, source: assumption}
  second-cdn: *cdn
  card-processor: &processor {availability: 99.95%, source: assumption}
  second-processor: *processor

  # Known single points of failure
  hsm: {title: Hardware security module, mtbf: 10y, mttr: 4h, source: assumption}
  warehouse-link: {title: Leased line to the warehouses, mtbf: 3y, mttr: 1h, source: assumption}

  # Foundation
  consul-node: &store {mtbf: 1y, mttr: 2h, source: assumption}   # its data must be copied back
  vault-node: *store
  config-pod: &pod {mtbf: 180d, mttr: 5min, source: assumption}   # a container, which is restarted
  mesh-control-pod: *pod
  zookeeper-node: *store
  kafka-node: *store
  schema-registry-pod: *pod
  event-relay-pod: *pod
  flags-db-node: &sql {mtbf: 1y, repair_time: 4h, recovery_time: 20min, hardware_share: 25%, source: assumption}
  feature-flags-pod: *pod
  limits-cache-node: &memory {mtbf: 1y, mttr: 15min, source: assumption}   # a cache, which must warm up
  rate-limiter-pod: *pod
  ids-pod: *pod
  locks-pod: *pod
  jobs-db-node: *sql
  scheduler-pod: *pod
  workflows-pod: *pod
  blob-gateway-pod: *pod
  audit-store-node: *store
  audit-log-pod: *pod
  key-service-pod: *pod

  # Identity
  accounts-db-node: *sql
  credentials-db-node: *sql
  session-cache-node: *memory
  consent-db-node: *sql
  policy-store-node: *store
  accounts-pod: *pod
  credentials-pod: *pod
  sessions-pod: *pod
  tokens-pod: *pod
  permissions-pod: *pod
  consent-pod: *pod
  second-factor-pod: *pod
  devices-pod: *pod
  profiles-pod: *pod
  addresses-pod: *pod
  organisations-pod: *pod
  sign-in-pod: *pod
  sign-up-pod: *pod

  # Catalogue
  products-db-node: *sql
  products-cache-node: *memory
  taxonomy-db-node: *sql
  media-db-node: *sql
  content-db-node: *sql
  products-pod: *pod
  taxonomy-pod: *pod
  attributes-pod: *pod
  variants-pod: *pod
  brands-pod: *pod
  media-pod: *pod
  thumbnails-pod: *pod
  translations-pod: *pod
  content-pod: *pod
  size-guides-pod: *pod
  bundles-pod: *pod
  restrictions-pod: *pod
  listings-pod: *pod

  # Search and recommendations
  search-index-node: *store
  suggest-index-node: *store
  vector-index-node: *store
  feature-store-node: *store
  history-store-node: *store
  indexer-pod: *pod
  synonyms-pod: *pod
  spelling-pod: *pod
  query-parser-pod: *pod
  facets-pod: *pod
  model-server-pod: *pod
  experiments-pod: *pod
  ranking-pod: *pod
  autocomplete-pod: *pod
  history-pod: *pod
  similar-items-pod: *pod
  trending-pod: *pod
  search-pod: *pod
  recommendations-pod: *pod

  # Pricing and promotions
  prices-db-node: *sql
  prices-cache-node: *memory
  promotions-db-node: *sql
  loyalty-db-node: *sql
  tax-db-node: *sql
  currencies-pod: *pod
  price-lists-pod: *pod
  prices-pod: *pod
  segments-pod: *pod
  campaigns-pod: *pod
  coupons-pod: *pod
  discounts-pod: *pod
  loyalty-pod: *pod
  tax-rates-pod: *pod
  tax-pod: *pod
  duties-pod: *pod
  quotes-pod: *pod

  # Stock and delivery
  stock-db-node: *sql
  stock-cache-node: *memory
  sites-db-node: *sql
  shipments-db-node: *sql
  geo-index-node: *store
  warehouses-pod: *pod
  stores-pod: *pod
  stock-pod: *pod
  stock-sync-pod: *pod
  reservations-pod: *pod
  geocoder-pod: *pod
  address-check-pod: *pod
  carriers-pod: *pod
  shipping-rates-pod: *pod
  delivery-slots-pod: *pod
  pickup-points-pod: *pod
  packing-pod: *pod
  sourcing-pod: *pod
  shipments-pod: *pod
  tracking-pod: *pod
  delivery-promise-pod: *pod

  # Payments and risk
  payments-db-node: *sql
  ledger-db-node: *store
  cards-db-node: *sql
  risk-store-node: *store
  velocity-cache-node: *memory
  card-vault-pod: *pod
  ledger-pod: *pod
  wallets-pod: *pod
  gift-cards-pod: *pod
  store-credit-pod: *pod
  fingerprints-pod: *pod
  velocity-pod: *pod
  block-lists-pod: *pod
  risk-rules-pod: *pod
  fraud-score-pod: *pod
  card-challenge-pod: *pod
  payment-router-pod: *pod
  instalments-pod: *pod
  refunds-pod: *pod
  payments-pod: *pod

  # Orders
  cart-store-node: *store
  orders-db-node: *sql
  returns-db-node: *sql
  lists-db-node: *sql
  invoices-db-node: *sql
  cart-pod: *pod
  wish-lists-pod: *pod
  order-numbers-pod: *pod
  orders-pod: *pod
  order-flow-pod: *pod
  order-history-pod: *pod
  cancellations-pod: *pod
  labels-pod: *pod
  returns-pod: *pod
  invoices-pod: *pod
  subscriptions-pod: *pod
  gift-options-pod: *pod
  tenders-pod: *pod
  checkout-pod: *pod

  # Marketplace
  sellers-db-node: *sql
  offers-db-node: *sql
  offers-cache-node: *memory
  reviews-db-node: *sql
  sellers-pod: *pod
  seller-checks-pod: *pod
  offers-pod: *pod
  best-offer-pod: *pod
  commissions-pod: *pod
  payouts-pod: *pod
  moderation-pod: *pod
  reviews-pod: *pod
  questions-pod: *pod
  ratings-pod: *pod
  ads-db-node: *sql
  ad-budgets-pod: *pod
  reports-store-node: *store
  seller-reports-pod: *pod
  sponsored-pod: *pod
  seller-orders-pod: *pod

  # Messages and support
  inbox-db-node: *sql
  tickets-db-node: *sql
  chat-store-node: *store
  templates-pod: *pod
  preferences-pod: *pod
  outbox-pod: *pod
  inbox-pod: *pod
  help-articles-pod: *pod
  tickets-pod: *pod
  chat-pod: *pod
  mailer-pod: *pod
  push-pod: *pod
  notifications-pod: *pod
  disputes-pod: *pod
  callbacks-pod: *pod
  support-pod: *pod

  # Pages and APIs
  page-cache-node: *memory
  navigation-pod: *pod
  home-page-pod: *pod
  search-page-pod: *pod
  product-page-pod: *pod
  account-page-pod: *pod
  after-sales-pod: *pod
  graph-api-pod: *pod
  storefront-pod: *pod
  mobile-api-pod: *pod
  seller-portal-pod: *pod

blocks:
  # Foundation: what every other service builds on
  consul:
    <<: &quorum-of-5   # a store that needs a majority of five
      source: assumption
      replicas: 5
      need: 3
      across: &zones [zone-a, zone-b, zone-c]
      failover: &election {mode: cluster, time: 5s}
    of: consul-node
  vault:
    <<: &quorum-of-3   # a store that needs a majority of three
      source: assumption
      replicas: 3
      need: 2
      across: *zones
      failover: *election
    of: vault-node
    depends_on: [consul]
  config:
    <<: &stateless   # a stateless service: any one of three can carry the load
      source: assumption
      replicas: 3
      across: *zones
      failover: &health-check {mode: active-active, time: 5s}
    of: config-pod
    depends_on: [consul]
  mesh-control: {<<: *stateless, of: mesh-control-pod, depends_on: [consul, vault]}
  zookeeper: {<<: *quorum-of-5, of: zookeeper-node}
  kafka: {<<: *quorum-of-5, of: kafka-node, depends_on: [zookeeper]}
  schema-registry: {<<: *stateless, of: schema-registry-pod, depends_on: [kafka]}
  event-relay: {<<: *stateless, of: event-relay-pod, depends_on: [kafka, schema-registry]}
  flags-db:
    <<: &standby   # a database with a standby in a second zone
      source: assumption
      replicas: 2
      across: [zone-a, zone-b]
      restore_time: 1h
      failover: {mode: active-standby, time: 45s, fault_probability: 1%}
    of: flags-db-node
  feature-flags: {<<: *stateless, of: feature-flags-pod, depends_on: [flags-db, config]}
  limits-cache:
    <<: &cache   # a cache, sharded over the zones
      source: assumption
      replicas: 3
      need: 2
      across: *zones
      failover: {mode: active-active, time: 10s}
    of: limits-cache-node
  rate-limiter:
    <<: &busy   # a busy stateless service: peak load needs four of six, so a zone can go
      source: assumption
      replicas: 6
      need: 4
      across: *zones
      failover: *health-check
    of: rate-limiter-pod
    depends_on: [limits-cache, config]
  ids: {<<: *stateless, of: ids-pod, depends_on: [consul]}
  locks: {<<: *stateless, of: locks-pod, depends_on: [consul]}
  jobs-db: {<<: *standby, of: jobs-db-node}
  scheduler:
    <<: &leader   # one copy works at a time, and holds a lease
      source: assumption
      replicas: 2
      across: [zone-b, zone-c]
      failover: {mode: active-standby, time: 15s}
    of: scheduler-pod
    depends_on: [jobs-db, locks]
  workflows: {<<: *stateless, of: workflows-pod, depends_on: [jobs-db, event-relay]}
  blob-gateway: {<<: *stateless, of: blob-gateway-pod, depends_on: [object-store, vault]}
  audit-store: {<<: *quorum-of-3, of: audit-store-node}
  audit-log: {<<: *stateless, of: audit-log-pod, depends_on: [audit-store, event-relay]}
  key-service: {<<: *stateless, of: key-service-pod, depends_on: [vault, hsm]}

  # Identity
  accounts-db: {<<: *standby, of: accounts-db-node}
  credentials-db: {<<: *standby, of: credentials-db-node}
  session-cache: {<<: *cache, of: session-cache-node}
  consent-db: {<<: *standby, of: consent-db-node}
  policy-store: {<<: *quorum-of-3, of: policy-store-node}
  accounts: {<<: *busy, of: accounts-pod, depends_on: [accounts-db, ids, audit-log]}
  credentials: {<<: *stateless, of: credentials-pod, depends_on: [credentials-db, key-service]}
  sessions: {<<: *busy, of: sessions-pod, depends_on: [session-cache, config]}
  tokens: {<<: *busy, of: tokens-pod, depends_on: [key-service, sessions]}
  permissions: {<<: *busy, of: permissions-pod, depends_on: [policy-store, accounts]}
  consent: {<<: *stateless, of: consent-pod, depends_on: [consent-db, accounts]}
  second-factor: {<<: *stateless, of: second-factor-pod, depends_on: [credentials, rate-limiter]}
  devices: {<<: *stateless, of: devices-pod, depends_on: [accounts-db, sessions]}
  profiles: {<<: *stateless, of: profiles-pod, depends_on: [accounts, blob-gateway]}
  addresses: {<<: *stateless, of: addresses-pod, depends_on: [accounts]}
  organisations: {<<: *stateless, of: organisations-pod, depends_on: [accounts, permissions]}
  sign-in: {<<: *busy, of: sign-in-pod, depends_on: [credentials, tokens, second-factor, devices]}
  sign-up: {<<: *stateless, of: sign-up-pod, depends_on: [accounts, credentials, consent]}

  # Catalogue
  products-db: {<<: *standby, of: products-db-node}
  products-cache: {<<: *cache, of: products-cache-node}
  taxonomy-db: {<<: *standby, of: taxonomy-db-node}
  media-db: {<<: *standby, of: media-db-node}
  content-db: {<<: *standby, of: content-db-node}
  products: {<<: *busy, of: products-pod, depends_on: [products-db, products-cache, ids]}
  taxonomy: {<<: *stateless, of: taxonomy-pod, depends_on: [taxonomy-db, config]}
  attributes: {<<: *stateless, of: attributes-pod, depends_on: [products, taxonomy]}
  variants: {<<: *stateless, of: variants-pod, depends_on: [products, attributes]}
  brands: {<<: *stateless, of: brands-pod, depends_on: [products-db]}
  media: {<<: *stateless, of: media-pod, depends_on: [media-db, blob-gateway]}
  thumbnails: {<<: *busy, of: thumbnails-pod, depends_on: [media]}
  translations: {<<: *stateless, of: translations-pod, depends_on: [content-db, config]}
  content: {<<: *stateless, of: content-pod, depends_on: [content-db, translations, media]}
  size-guides: {<<: *stateless, of: size-guides-pod, depends_on: [attributes, content]}
  bundles: {<<: *stateless, of: bundles-pod, depends_on: [variants]}
  restrictions: {<<: *stateless, of: restrictions-pod, depends_on: [products, taxonomy]}
  listings: {<<: *busy, of: listings-pod, depends_on: [variants, brands, bundles, restrictions, thumbnails]}

  # Search and recommendations
  search-index: {<<: *quorum-of-5, of: search-index-node}
  suggest-index: {<<: *quorum-of-3, of: suggest-index-node}
  vector-index: {<<: *quorum-of-3, of: vector-index-node}
  feature-store: {<<: *quorum-of-3, of: feature-store-node}
  history-store: {<<: *quorum-of-3, of: history-store-node}
  indexer: {<<: *leader, of: indexer-pod, depends_on: [search-index, products, event-relay]}
  synonyms: {<<: *stateless, of: synonyms-pod, depends_on: [translations]}
  spelling: {<<: *stateless, of: spelling-pod, depends_on: [suggest-index]}
  query-parser: {<<: *busy, of: query-parser-pod, depends_on: [synonyms, spelling, taxonomy]}
  facets: {<<: *stateless, of: facets-pod, depends_on: [search-index, attributes]}
  model-server: {<<: *busy, of: model-server-pod, depends_on: [feature-store, blob-gateway]}
  experiments: {<<: *stateless, of: experiments-pod, depends_on: [feature-flags, ids]}
  ranking: {<<: *busy, of: ranking-pod, depends_on: [model-server, experiments]}
  autocomplete: {<<: *busy, of: autocomplete-pod, depends_on: [suggest-index]}
  history: {<<: *stateless, of: history-pod, depends_on: [history-store, sessions]}
  similar-items: {<<: *stateless, of: similar-items-pod, depends_on: [vector-index, products]}
  trending: {<<: *stateless, of: trending-pod, depends_on: [feature-store, event-relay]}
  search: {<<: *busy, of: search-pod, depends_on: [indexer, query-parser, facets, ranking]}
  recommendations: {<<: *stateless, of: recommendations-pod,
    depends_on: [similar-items, trending, history, ranking]}

  # Pricing and promotions
  prices-db: {<<: *standby, of: prices-db-node}
  prices-cache: {<<: *cache, of: prices-cache-node}
  promotions-db: {<<: *standby, of: promotions-db-node}
  loyalty-db: {<<: *standby, of: loyalty-db-node}
  tax-db: {<<: *standby, of: tax-db-node}
  currencies: {<<: *stateless, of: currencies-pod, depends_on: [prices-db, scheduler]}
  price-lists: {<<: *stateless, of: price-lists-pod, depends_on: [prices-db, products]}
  prices: {<<: *busy, of: prices-pod, depends_on: [price-lists, prices-cache, currencies]}
  segments: {<<: *stateless, of: segments-pod, depends_on: [accounts, feature-store]}
  campaigns: {<<: *stateless, of: campaigns-pod, depends_on: [promotions-db, segments]}
  coupons: {<<: *stateless, of: coupons-pod, depends_on: [promotions-db, rate-limiter]}
  discounts: {<<: *busy, of: discounts-pod, depends_on: [campaigns, coupons, prices]}
  loyalty: {<<: *stateless, of: loyalty-pod, depends_on: [loyalty-db, accounts]}
  tax-rates: {<<: *stateless, of: tax-rates-pod, depends_on: [tax-db]}
  tax: {<<: *stateless, of: tax-pod, depends_on: [tax-rates, addresses, taxonomy]}
  duties: {<<: *stateless, of: duties-pod, depends_on: [tax-rates, restrictions]}
  quotes: {<<: *busy, of: quotes-pod, depends_on: [discounts, tax, duties, loyalty]}

  # Stock and delivery
  stock-db: {<<: *standby, of: stock-db-node}
  stock-cache: {<<: *cache, of: stock-cache-node}
  sites-db: {<<: *standby, of: sites-db-node}
  shipments-db: {<<: *standby, of: shipments-db-node}
  geo-index: {<<: *quorum-of-3, of: geo-index-node}
  warehouses: {<<: *stateless, of: warehouses-pod, depends_on: [sites-db, config]}
  stores: {<<: *stateless, of: stores-pod, depends_on: [sites-db, geo-index]}
  stock: {<<: *busy, of: stock-pod, depends_on: [stock-db, stock-cache, warehouses]}
  stock-sync: {<<: *leader, of: stock-sync-pod, depends_on: [stock, warehouse-link, event-relay]}
  reservations: {<<: *busy, of: reservations-pod, depends_on: [stock, locks]}
  geocoder: {<<: *stateless, of: geocoder-pod, depends_on: [geo-index]}
  address-check: {<<: *stateless, of: address-check-pod, depends_on: [geocoder, addresses]}
  carriers: {<<: *stateless, of: carriers-pod, depends_on: [shipments-db, vault]}
  shipping-rates: {<<: *stateless, of: shipping-rates-pod, depends_on: [carriers, currencies]}
  delivery-slots: {<<: *stateless, of: delivery-slots-pod, depends_on: [carriers, warehouses, scheduler]}
  pickup-points: {<<: *stateless, of: pickup-points-pod, depends_on: [stores, geocoder]}
  packing: {<<: *stateless, of: packing-pod, depends_on: [variants, warehouses]}
  sourcing: {<<: *stateless, of: sourcing-pod, depends_on: [stock-sync, reservations, packing]}
  shipments: {<<: *stateless, of: shipments-pod, depends_on: [shipments-db, sourcing]}
  tracking: {<<: *stateless, of: tracking-pod, depends_on: [shipments, carriers]}
  delivery-promise: {<<: *busy, of: delivery-promise-pod,
    depends_on: [sourcing, delivery-slots, shipping-rates, pickup-points]}

  # Payments and risk
  payments-db: {<<: *standby, of: payments-db-node}
  ledger-db: {<<: *quorum-of-5, of: ledger-db-node}
  cards-db: {<<: *standby, of: cards-db-node}
  risk-store: {<<: *quorum-of-3, of: risk-store-node}
  velocity-cache: {<<: *cache, of: velocity-cache-node}
  card-vault: {<<: *stateless, of: card-vault-pod, depends_on: [cards-db, key-service]}
  ledger: {<<: *stateless, of: ledger-pod, depends_on: [ledger-db, audit-log, ids]}
  wallets: {<<: *stateless, of: wallets-pod, depends_on: [card-vault, accounts]}
  gift-cards: {<<: *stateless, of: gift-cards-pod, depends_on: [ledger, rate-limiter]}
  store-credit: {<<: *stateless, of: store-credit-pod, depends_on: [ledger, accounts]}
  fingerprints: {<<: *stateless, of: fingerprints-pod, depends_on: [risk-store, devices]}
  velocity: {<<: *stateless, of: velocity-pod, depends_on: [velocity-cache]}
  block-lists: {<<: *stateless, of: block-lists-pod, depends_on: [risk-store]}
  risk-rules: {<<: *stateless, of: risk-rules-pod, depends_on: [velocity, block-lists, config]}
  fraud-score: {<<: *busy, of: fraud-score-pod, depends_on: [risk-rules, fingerprints, model-server]}
  card-challenge: {<<: *stateless, of: card-challenge-pod, depends_on: [card-vault, sessions]}
  payment-router: {<<: *stateless, of: payment-router-pod, depends_on: [payments-db, feature-flags]}
  instalments: {<<: *stateless, of: instalments-pod, depends_on: [ledger, fraud-score]}
  refunds: {<<: *stateless, of: refunds-pod, depends_on: [ledger, payment-router]}
  payments: {<<: *busy, of: payments-pod,
    depends_on: [payment-router, wallets, fraud-score, card-challenge, ledger]}

  # Orders
  cart-store: {<<: *quorum-of-3, of: cart-store-node}
  orders-db: {<<: *standby, of: orders-db-node}
  returns-db: {<<: *standby, of: returns-db-node}
  lists-db: {<<: *standby, of: lists-db-node}
  invoices-db: {<<: *standby, of: invoices-db-node}
  cart: {<<: *busy, of: cart-pod, depends_on: [cart-store, listings, quotes, sessions]}
  wish-lists: {<<: *stateless, of: wish-lists-pod, depends_on: [lists-db, listings]}
  order-numbers: {<<: *leader, of: order-numbers-pod, depends_on: [orders-db]}
  orders: {<<: *busy, of: orders-pod, depends_on: [orders-db, order-numbers, event-relay]}
  order-flow: {<<: *stateless, of: order-flow-pod, depends_on: [orders, workflows, shipments]}
  order-history: {<<: *stateless, of: order-history-pod, depends_on: [orders, tracking]}
  cancellations: {<<: *stateless, of: cancellations-pod, depends_on: [order-flow, refunds]}
  labels: {<<: *stateless, of: labels-pod, depends_on: [carriers, blob-gateway]}
  returns: {<<: *stateless, of: returns-pod, depends_on: [returns-db, orders, labels, refunds]}
  invoices: {<<: *stateless, of: invoices-pod, depends_on: [invoices-db, orders, tax]}
  subscriptions: {<<: *stateless, of: subscriptions-pod, depends_on: [orders, scheduler, wallets]}
  gift-options: {<<: *stateless, of: gift-options-pod, depends_on: [cart, packing]}
  tenders: {<<: *stateless, of: tenders-pod, depends_on: [payments, gift-cards, store-credit, instalments]}
  checkout: {<<: *busy, of: checkout-pod,
    depends_on: [cart, tenders, order-flow, delivery-promise, address-check, gift-options]}

  # Marketplace
  sellers-db: {<<: *standby, of: sellers-db-node}
  offers-db: {<<: *standby, of: offers-db-node}
  offers-cache: {<<: *cache, of: offers-cache-node}
  reviews-db: {<<: *standby, of: reviews-db-node}
  sellers: {<<: *stateless, of: sellers-pod, depends_on: [sellers-db, organisations]}
  seller-checks: {<<: *stateless, of: seller-checks-pod, depends_on: [sellers, block-lists]}
  offers: {<<: *busy, of: offers-pod, depends_on: [offers-db, offers-cache, sellers, prices]}
  best-offer: {<<: *busy, of: best-offer-pod, depends_on: [offers, stock, ranking]}
  commissions: {<<: *stateless, of: commissions-pod, depends_on: [sellers, taxonomy]}
  payouts: {<<: *leader, of: payouts-pod, depends_on: [commissions, ledger, seller-checks]}
  moderation: {<<: *stateless, of: moderation-pod, depends_on: [model-server, workflows]}
  reviews: {<<: *stateless, of: reviews-pod, depends_on: [reviews-db, moderation, profiles]}
  questions: {<<: *stateless, of: questions-pod, depends_on: [reviews-db, moderation]}
  ratings: {<<: *stateless, of: ratings-pod, depends_on: [reviews]}
  ads-db: {<<: *standby, of: ads-db-node}
  ad-budgets: {<<: *leader, of: ad-budgets-pod, depends_on: [ads-db, ledger]}
  reports-store: {<<: *quorum-of-3, of: reports-store-node}
  seller-reports: {<<: *stateless, of: seller-reports-pod, depends_on: [reports-store, sellers]}
  sponsored: {<<: *stateless, of: sponsored-pod, depends_on: [offers, campaigns, ad-budgets]}
  seller-orders: {<<: *stateless, of: seller-orders-pod, depends_on: [sellers, orders, labels]}

  # Messages and support
  inbox-db: {<<: *standby, of: inbox-db-node}
  tickets-db: {<<: *standby, of: tickets-db-node}
  chat-store: {<<: *quorum-of-3, of: chat-store-node}
  templates: {<<: *stateless, of: templates-pod, depends_on: [content, translations]}
  preferences: {<<: *stateless, of: preferences-pod, depends_on: [consent, profiles]}
  outbox: {<<: *stateless, of: outbox-pod, depends_on: [inbox-db, event-relay]}
  inbox: {<<: *stateless, of: inbox-pod, depends_on: [inbox-db, sessions]}
  help-articles: {<<: *stateless, of: help-articles-pod, depends_on: [content, search-index]}
  tickets: {<<: *stateless, of: tickets-pod, depends_on: [tickets-db, orders]}
  chat: {<<: *stateless, of: chat-pod, depends_on: [chat-store, tickets]}
  mailer: {<<: *stateless, of: mailer-pod, depends_on: [outbox, vault]}
  push: {<<: *stateless, of: push-pod, depends_on: [outbox, devices]}
  notifications: {<<: *stateless, of: notifications-pod, depends_on: [mailer, push, templates, preferences]}
  disputes: {<<: *stateless, of: disputes-pod, depends_on: [tickets, payments]}
  callbacks: {<<: *stateless, of: callbacks-pod, depends_on: [tickets, scheduler]}
  support: {<<: *stateless, of: support-pod,
    depends_on: [chat, help-articles, notifications, disputes, callbacks]}

  # Pages and APIs: what users call
  page-cache: {<<: *cache, of: page-cache-node}
  navigation: {<<: *busy, of: navigation-pod, depends_on: [taxonomy, content, page-cache]}
  home-page: {<<: *busy, of: home-page-pod, depends_on: [navigation, recommendations, campaigns]}
  search-page: {<<: *busy, of: search-page-pod, depends_on: [navigation, search, autocomplete, sponsored]}
  product-page: {<<: *busy, of: product-page-pod,
    depends_on: [navigation, listings, best-offer, ratings, questions, size-guides]}
  account-page: {<<: *stateless, of: account-page-pod,
    depends_on: [sign-in, sign-up, order-history, wish-lists, inbox, invoices]}
  after-sales: {<<: *stateless, of: after-sales-pod,
    depends_on: [returns, cancellations, subscriptions, support]}
  graph-api: {<<: *busy, of: graph-api-pod, depends_on: [tokens, permissions, rate-limiter, mesh-control]}
  storefront: {<<: *busy, of: storefront-pod,
    depends_on: [graph-api, home-page, search-page, product-page, account-page]}
  mobile-api: {<<: *busy, of: mobile-api-pod, depends_on: [graph-api, listings, search, cart]}
  seller-portal: {<<: *stateless, of: seller-portal-pod,
    depends_on: [sign-in, seller-orders, payouts, seller-reports]}

  # What the proposal adds
  content delivery:
    parallel: [cdn, second-cdn]
    source: assumption
    failover: {mode: active-standby, time: 2min, fault_probability: 5%}
  card processing:
    parallel: [card-processor, second-processor]
    source: assumption
    failover: {mode: active-active, time: 30s}

architectures:
  one-provider:
    title: One provider of each
    description: Today's design.
    depends_on: [dns, region, cdn]   # of every journey
    journeys:
      browsing: &browsing {series: [storefront, mobile-api], weight: 80%}
      buying: {series: [checkout, card-processor], weight: 10%, target: 99.95%}
      after-sales: &after-sales {series: [after-sales], weight: 5%, target: 99.9%}
      selling: &selling {series: [seller-portal], weight: 5%, target: 99.9%}

  two-providers:
    title: Two providers of each
    description: A standby content delivery network behind a DNS change, and card traffic split over two processors.
    depends_on: [dns, region, content delivery]
    journeys:
      browsing: *browsing
      buying: {series: [checkout, card processing], weight: 10%, target: 99.95%}
      after-sales: *after-sales
      selling: *selling

scenarios:
  zone lost: {lose_one_of: [zone-a, zone-b, zone-c], rto: 5min}
