# The least risky way to reach a return with at most three assets. The figures are made up.
name: sparse portfolio
parameters: {target: 0.07, assets: 3}
data:
  mu: {file: data/assets.csv, column: mean}
  beta: {file: data/assets.csv, column: beta}
  own_risk: {file: data/assets.csv, column: deviation}
  Q: 0.15**2 * outer(beta, beta) + diag(own_risk**2)
variables:
  x: {size: len(mu), lower: 0, upper: 1, start: 1/len(mu)}
minimize: x @ Q @ x
nonsmooth:
  - {type: cardinality, of: x, at_most: assets}
constraints:
  budget: sum(x) == 1
  gain: mu @ x >= target
