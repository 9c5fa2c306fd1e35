# The least variance for a return, on the files that the benchmark puts beside this one.
parameters: {target: 0.004, assets: len(mu)}
data:
  Q: {file: covariance.csv}
  mu: {file: means.csv}
variables:
  x: {size: len(mu), lower: 0, upper: 1, start: 1/len(mu)}
minimize: x @ Q @ x
nonsmooth:
  - {type: cardinality, of: x, at_most: assets}
constraints:
  budget: sum(x) == 1
  gain: mu @ x == target
