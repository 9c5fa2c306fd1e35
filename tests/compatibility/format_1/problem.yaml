# Written for the first release. Nothing in this folder may be changed.
format_version: 1
name: frozen
parameters: {weight: 0.5, total: 3}
data:
  target: [3, 0.25, -2, 1]
  noise: randn(2, seed=1)
variables:
  x: {size: 4, lower: -5, upper: 5}
  y: {size: 2, start: 1}
expressions:
  misfit: x - target
minimize: sum_squares(misfit) / 2 + sum((y[i] - noise[i])**2 for i in range(2))
nonsmooth:
  - {type: l1, of: "x[:3]", weight: weight}
constraints:
  budget: x[0] + x[3] <= total
solver:
  tolerance: 1e-8
  inner: {method: panoc_plus, memory: 10}
