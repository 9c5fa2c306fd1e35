name: robust regression
description: Fits a damped oscillation by least absolute deviations, which a tenth of wild readings do not disturb.
data:
  t: linspace(0, 6, 200)
  wild: floor(rand(200, seed=1) + 0.1) * 5 * randn(200, seed=2)
  y: 2 * exp(-0.4 * t) * cos(3 * t) + wild
variables:
  amplitude: {start: 1}
  decay: {start: 0.1}
  frequency: {start: 2.7}
minimize: norm(amplitude * exp(-decay * t) * cos(frequency * t) - y, 1)
