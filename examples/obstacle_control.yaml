# Steers a point mass around a disc with the least effort.
name: obstacle avoidance
parameters: {steps: 40, duration: 4, h: duration / steps, radius: 0.5, centre: [1, 0.05], goal: [2, 0]}
variables:
  position: {size: [steps + 1, 2], start: "outer(linspace(0, 1, steps + 1), goal)"}
  velocity: {size: [steps + 1, 2]}
  force: {size: [steps, 2], lower: -1, upper: 1}
minimize: h * sum_squares(force)
constraints:
  move: position[k + 1] == position[k] + h * velocity[k] + h**2 / 2 * force[k] for k in range(steps)
  accelerate: velocity[1:] == velocity[:-1] + h * force
  ends:
    - position[0] == 0
    - velocity[0] == 0
    - position[-1] == goal
    - velocity[-1] == 0
  clearance: sum_squares(position - centre, axis=1) >= radius**2
