# Finds atoms of unit length from which each signal is a sparse combination.
name: dictionary learning
parameters: {length: 6, atoms: 4, signals: 24}
data:
  # Signal j is a multiple of one hidden atom.
  hidden: randn(length, atoms, seed=1)
  Y: transpose([(1 + j / signals) * hidden[:, j % atoms] for j in range(signals)])
variables:
  D: {size: [length, atoms], start: "hidden + 0.3 * randn(length, atoms, seed=2)"}
  C: {size: [atoms, signals]}
minimize: sum_squares(Y - D @ C) / 2
nonsmooth:
  - {type: sphere, of: D, by: columns}
  - {type: l0, of: C, weight: 0.2}
