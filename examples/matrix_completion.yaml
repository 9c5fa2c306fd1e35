# Recovers a matrix of rank 2 from about two thirds of its entries.
name: low-rank matrix completion
parameters: {n: 12}
data:
  truth: randn(n, 2, seed=1) @ randn(2, n, seed=2)
  seen: floor(rand(n, n, seed=3) + 2/3)
variables:
  X: {size: [n, n]}
minimize: sum_squares(seen * (X - truth)) / 2
nonsmooth:
  - {type: rank, of: X, at_most: 2}
