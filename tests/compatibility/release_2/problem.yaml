parameters: {total: 3}
variables:
  x: {size: 3, lower: -4, upper: 4}
  units: {size: 2}
minimize: sum_squares(x - [3, 1, 0]) + abs(x[0] - x[1]) + sum_squares(units - [0.2, 3])
nonsmooth:
  - {type: on_off, of: units, lower: 1, upper: 2}
constraints:
  budget: sum(x) == total
  choice: {either_or: ["x[0] <= 1 and x[1] <= 1", "x[0] >= 2"]}
solver: {acceptable_tolerance: 1.0e-5, search: {effort: 2}}
