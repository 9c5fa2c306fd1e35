# Sparse logistic regression whose mean score must be nearly the same in two groups of samples.
name: constrained sparse logistic regression
parameters: {samples: 200, features: 20, sparsity: 0.05}
data:
  # For your own data: A: {file: train.libsvm} and b: {file: train.libsvm, part: signs}
  A: randn(samples, features, seed=1)
  b: sign(A[:, 0] - 2 * A[:, 1] + A[:, 2] + 0.5 * randn(samples, seed=2))
  group: sign(A[:, 2])
variables:
  w: {size: features}
expressions:
  score: A @ w
minimize: mean(logistic(-b * score))
nonsmooth:
  - {type: l1, of: w, weight: sparsity}
constraints:
  parity: -0.1 <= mean(group * score) <= 0.1
