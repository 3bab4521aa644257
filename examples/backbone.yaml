title: Backbone between Paris and Marseille
target: 99.99%
proposed: ring

components:
  paris: &router {mtbf: 8y, mttr: 1h, cost: 9000}
  lyon: *router
  marseille: *router
  duct: {title: The duct that both northern fibres leave Paris in, mtbf: 25y, mttr: 10h}
  paris-lyon: {mtbf: 1.5y, mttr: 12h, depends_on: duct, cost: 40000}
  paris-tours: {mtbf: 2y, mttr: 12h, depends_on: duct, cost: 25000}
  lyon-marseille: {mtbf: 2y, mttr: 12h, cost: 30000}
  tours-lyon: {mtbf: 1.5y, mttr: 12h, cost: 35000}
  tours-marseille: {mtbf: 1y, mttr: 12h, cost: 55000}

architectures:
  chain:
    title: One route
    links:
      paris-lyon: [paris, lyon]
      lyon-marseille: [lyon, marseille]
    connects: [paris, marseille]
  ring:
    title: Two routes and a crossing
    links:
      paris-lyon: [paris, lyon]
      lyon-marseille: [lyon, marseille]
      paris-tours: [paris, tours]
      tours-lyon: [tours, lyon]
      tours-marseille: [tours, marseille]
    junctions: [tours]  # a passive splice
    connects: [paris, marseille]

scenarios:
  lyon: {title: Lyon is lost, lose: lyon}
