# A nonsmooth Rosenbrock function, on a feasible set in two parts. The minimum is 0, at (0, 0).
name: nonsmooth Rosenbrock
variables:
  x: {start: -3}
  y: {start: 2}
minimize: 10 * (y + 1 - (x + 1)**2)**2
nonsmooth:
  - {type: l1, of: x, weight: 1}
constraints:
  side:
    either_or: ["y <= -x", "y >= x"]
