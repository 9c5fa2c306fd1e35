# Sizes the pipes of a looped water network at least cost, in SI units: pressures near 1e6 Pa, flows near
# 1e-2 m3/s, and a leak that is a fraction near 1e-4 of each flow. Friction follows Hazen and Williams.
name: pipe network
data:
  pipes: [[0, 1], [1, 2], [1, 3], [2, 4], [3, 4], [3, 5], [4, 6], [5, 6]]
  length: [1000, 800, 900, 1100, 700, 1000, 900, 1200]
  demand: [0, 0.028, 0.028, 0.033, 0.075, 0.092, 0.056]
  height: [110, 50, 60, 55, 50, 65, 60]
  # +1 where a pipe enters a node, -1 where it leaves one.
  link: "[[1 if b == n else -1 if a == n else 0 for n in range(len(height))] for a, b in pipes]"
variables:
  flow: {size: len(pipes), lower: 1e-3, start: 0.05}
  diameter: {size: len(pipes), lower: 0.05, upper: 0.8, start: 0.3}
  pressure: {size: len(height), lower: 3e5, upper: 1.6e6, start: 1e6}
  leak: {size: len(pipes), lower: 0, upper: 1, start: 1e-4}
minimize: sum(800 * length * diameter**1.5)
constraints:
  source: pressure[0] == 4e5
  friction: -link @ (pressure + 9810 * height) == 9810 * 10.67 * length * flow**1.85 / (130**1.85 * diameter**4.87)
  leakage: leak[k] == 1e-7 * sqrt(pressure[pipes[k, 1]]) for k in range(len(pipes))
  balance: link[:, n] @ flow - maximum(link[:, n], 0) @ (leak * flow) == demand[n] for n in range(1, len(height))
