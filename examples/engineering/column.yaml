# The steady state of a binary distillation column with constant volatility: a square system whose
# fractions run from near 1e-4 to near 1.
name: distillation column
parameters: {stages: 60, feed_stage: 30, volatility: 1.6, reflux: 2.7, boilup: 3.2}
variables:
  x: {size: stages, lower: 0, upper: 1, start: 0.5}
expressions:
  y: volatility * x / (1 + (volatility - 1) * x)
  down: "[reflux + 1 if k <= feed_stage else reflux for k in range(stages)]"
constraints:
  reboiler: down[1] * x[1] == boilup * y[0] + (down[1] - boilup) * x[0]
  trays: >
    down[k + 1] * x[k + 1] + boilup * y[k - 1] + (0.5 if k == feed_stage else 0)
    == down[k] * x[k] + boilup * y[k] for k in range(1, stages - 1)
  condenser: y[-2] == x[-1]
