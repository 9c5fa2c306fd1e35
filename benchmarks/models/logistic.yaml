# l1-logistic regression on samples.libsvm, which the benchmark puts beside this file.
parameters: {weight: 0.01}
data:
  A: {file: samples.libsvm}
  b: {file: samples.libsvm, part: signs}
variables:
  x: {size: "shape(A)[1]"}
minimize: mean(logistic(-b * (A @ x)))
nonsmooth:
  - {type: l1, of: x, weight: weight}
