# A reactor for A + B -> C, a flash drum and a recycle with a purge: a square system with bilinear
# balances and no objective. The components are A, B, C and an inert trace.
name: flowsheet with recycle
parameters: {purge: 0.02, conversion: 0.3}
data:
  feed: [500, 510, 0, 0.1]
  volatility: [12, 8, 0.02, 200]
  stoichiometry: [-1, -1, 1, 0]
variables:
  mixed: {lower: 0, start: 1000}
  reacted: {lower: 0, start: 1000}
  vapour: {lower: 0, start: 500}
  liquid: {lower: 0, start: 500}
  extent: {lower: 0, start: 100}
  in_mixed: {size: 4, lower: 0, upper: 1, start: 0.25}
  in_reacted: {size: 4, lower: 0, upper: 1, start: 0.25}
  in_vapour: {size: 4, lower: 0, upper: 1, start: 0.25}
  in_liquid: {size: 4, lower: 0, upper: 1, start: 0.25}
constraints:
  mixer: mixed * in_mixed == feed + (1 - purge) * vapour * in_vapour
  reactor: reacted * in_reacted == mixed * in_mixed + extent * stoichiometry
  rate: extent == conversion * mixed * in_mixed[0]
  flash: reacted * in_reacted == vapour * in_vapour + liquid * in_liquid
  equilibrium: in_vapour == volatility * in_liquid
  fractions: sum(z) == 1 for z in [in_mixed, in_reacted, in_vapour, in_liquid]
