"""Written against the second release. With a path, it stores its model and a result there."""

import pickle
import sys

import casadi
import numpy as np

import proxlag

model = proxlag.Model()
x, total = model.variable("x", 3, lower=0), model.parameter("total", 1)
model.minimize(proxlag.sum_squares(x - np.array([3, 1, 0])) + proxlag.amax(x) - proxlag.amin(x))
model.constrain("budget", proxlag.sum(x) == total)
model.constrain("choice", proxlag.either_or((x[0] >= 0) & (x[1] >= 0), x[2] >= 9))
result, failure = proxlag.solve_many(model, [{"total": 4}, {"absent": 1}], threads=2, progress=False)
assert result.solved and np.allclose(result.x, [2.5, 1, 0.5], atol=1e-5)
assert result.phases["start"]["runs"] == 1
assert isinstance(failure, proxlag.Failure) and isinstance(failure.error, proxlag.InputError)

matrices = proxlag.Model()
square = matrices.variable("square", (2, 2), start=np.eye(2))
matrices.minimize(proxlag.trace(square) - proxlag.logdet(square))
matrices.constrain("cone", proxlag.positive_semidefinite(square))
assert abs(proxlag.solve(matrices).objective - 2) < 1e-5

z = casadi.SX.sym("z", 2)
solver = proxlag.casadi.nlpsol("solver", {"x": z, "f": casadi.sumsqr(z), "g": z[0] + z[1]}, {})
assert np.allclose(solver(lbg=2, ubg=2)["x"].full(), 1) and solver.stats()["success"]

if len(sys.argv) > 1:
    with open(sys.argv[1], "wb") as file:
        pickle.dump((model, result), file)
