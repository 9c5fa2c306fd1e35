# Brings a Van der Pol oscillator to rest, with bounds on the control and on a state: 3 variables a step.
parameters: {steps: 33333, h: 10 / steps}
variables:
  p: {size: steps + 1}
  v: {size: steps + 1, lower: -0.25}
  u: {size: steps, lower: -0.75, upper: 1}
minimize: h * sum(p[k]**2 + v[k]**2 + u[k]**2 for k in range(steps))
constraints:
  start: ["p[0] == 1", "v[0] == 0"]
  position: p[k + 1] == p[k] + h * v[k] for k in range(steps)
  velocity: v[k + 1] == v[k] + h * ((1 - p[k]**2) * v[k] - p[k] + u[k]) for k in range(steps)
