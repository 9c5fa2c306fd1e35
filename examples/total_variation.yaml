# Removes noise from an image of a bright square, keeping the pixels in [0, 1] and the mean as it was.
name: total-variation denoising
parameters: {n: 16, weight: 0.15}
data:
  band: "[1 if n / 4 <= i < 3 * n / 4 else 0 for i in range(n)]"
  clean: 0.1 + 0.8 * outer(band, band)
  noisy: clean + 0.1 * randn(n, n, seed=1)
variables:
  X: {size: [n, n], lower: 0, upper: 1, start: noisy}
minimize: sum_squares(X - noisy) / 2
nonsmooth:
  - {type: total_variation, of: X, weight: weight, isotropic: false}
constraints:
  brightness: mean(X) == mean(clean)
