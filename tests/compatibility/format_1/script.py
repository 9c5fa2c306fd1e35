"""Written for the first release. With a path, it saves its model and its result there."""

import pickle
import sys

import numpy as np

import proxlag

model = proxlag.Model()
x = model.variable("x", 3, lower=0)
matrix = model.variable("matrix", (2, 2), start=1)
total = model.parameter("total", 2.0)
gap = proxlag.concatenate([x - np.array([3, 1, -1]), proxlag.sum(matrix - np.eye(2), axis=0)])
model.minimize(proxlag.sum_squares(gap) + proxlag.sum_squares(np.ones((2, 2)) @ matrix[:, 0] - 1))
model.add_nonsmooth(x, "l1", weight=0.5)
model.constrain("budget", proxlag.sum(x) == total)
solver = proxlag.Solver(model, {"tolerance": 1e-8, "inner": {"memory": 5}})
first = solver.solve()
result = solver.solve({"total": 4}, warm_start=first, callback=lambda progress: progress.iteration < 1000)
assert result.solved and np.allclose(result.variables["x"], [3, 1, 0], atol=1e-6)
assert abs(result.multipliers["budget"] + 0.5) < 1e-6

callbacks = proxlag.Problem(
    objective=lambda z: (z - 2) @ (z - 2), gradient=lambda z: 2 * (z - 2), start=[0, 0], upper=1
)
assert np.allclose(proxlag.solve(callbacks).upper_bound_multipliers, 2)

if len(sys.argv) > 1:
    with open(sys.argv[1], "wb") as file:
        pickle.dump((model, result), file)
