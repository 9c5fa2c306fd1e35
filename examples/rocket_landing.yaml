name: rocket landing
description: The least fuel that lands a rocket at rest, with limited thrust and above a glide slope.
parameters: {steps: 60, h: 0.5, most_thrust: 20}
data:
  gravity: [0, 0, -9.81]
variables:
  position: {size: [steps + 1, 3]}
  velocity: {size: [steps + 1, 3]}
  thrust: {size: [steps, 3]}
minimize: h * sum(norm(thrust, axis=1))
constraints:
  start: ["position[0] == [400, 150, 900]", "velocity[0] == [-20, 15, -70]"]
  rest: ["position[-1] == 0", "velocity[-1] == 0"]
  motion: diff(position, axis=0) == h * (velocity[1:] + velocity[:-1]) / 2
  force: diff(velocity, axis=0) == h * (thrust + gravity)
  engine: norm(thrust, axis=1) <= most_thrust
  glide_slope: norm(position[:-1, :2], axis=1) <= position[:-1, 2]
