"""Functions that are not formulas, inside a model."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import proxlag

MATRIX = np.random.default_rng(0).normal(size=(5, 3))


def bend(x):
    return np.sin(MATRIX @ x)


def bend_jacobian(x):
    return np.cos(MATRIX @ x)[:, None] * MATRIX


DERIVATIVES = {
    "jacobian": bend_jacobian,
    "jacobian_product": lambda x, v: bend_jacobian(x) @ v,
    "jacobian_transpose_product": lambda x, w: w @ bend_jacobian(x),
    "hessian_product": lambda x, w, v: -MATRIX.T @ (w * bend(x) * (MATRIX @ v)),
}


def solved_with(function):
    """A kink, a term and a row stand beside the function, which also has a formula for its argument."""
    model = proxlag.Model()
    x = model.variable("x", 3, lower=-1, start=0.1)
    values = function(x / 2 + model.parameter("shift", 0.1))
    model.minimize(proxlag.sum_squares(values - 0.3) + 0.1 * abs(x[0] - x[1]))
    model.add_nonsmooth(x, "l1", weight=0.01)
    model.constrain("cap", values[0] + x[2] ** 2 <= 0.05)
    result = proxlag.solve(pickle.loads(pickle.dumps(model)) if function is by_formula else model)
    assert result.solved
    return np.append(result.x, result.multipliers["cap"])


def by_formula(u):
    return proxlag.sin(MATRIX @ u)


@pytest.mark.parametrize(
    "keys",
    [
        [],
        ["jacobian"],
        ["jacobian_product"],
        ["jacobian_transpose_product"],
        ["jacobian", "hessian_product"],
        list(DERIVATIVES)[1:],
    ],
)
def test_any_derivatives_give_the_answer_of_the_formula(keys):
    given = {key: DERIVATIVES[key] for key in keys}
    found = solved_with(lambda u: proxlag.external(bend, u, shape=5, **given))
    assert found == pytest.approx(solved_with(by_formula), abs=2e-5)


def test_jax_gives_the_answer_of_the_formula():
    import jax.numpy as jnp

    found = solved_with(lambda u: proxlag.jax.external(lambda u: jnp.sin(MATRIX @ u), u))
    assert found == pytest.approx(solved_with(by_formula), abs=2e-5)


def test_torch_gives_the_answer_of_the_formula():
    torch = pytest.importorskip("torch")
    found = solved_with(lambda u: proxlag.torch.external(lambda u: torch.sin(torch.tensor(MATRIX) @ u), u))
    assert found == pytest.approx(solved_with(by_formula), abs=2e-5)


def test_arguments_keep_their_shapes():
    model = proxlag.Model()
    block, scale = model.variable("block", (2, 3, 2)), model.variable("scale", start=1)
    target = np.arange(12.0).reshape(2, 3, 2)

    def moved(block, scale):
        assert (block.shape, scale.shape) == ((2, 3, 2), ())
        return (block + scale).transpose(2, 0, 1)

    misses = proxlag.external(moved, block, scale, shape=(2, 2, 3)) - target.transpose(2, 0, 1)
    model.minimize(proxlag.sum_squares(misses) + (scale - 2) ** 2)
    assert proxlag.solve(model).variables["block"] == pytest.approx(target - 2, abs=1e-5)


def test_sparsity_lets_differences_share_calls():
    calls, model = [], proxlag.Model()
    x = model.variable("x", 300, start=1)

    def cubes(x):
        calls.append(x)
        return x**3

    model.minimize(
        proxlag.sum_squares(proxlag.external(cubes, x, shape=300, jacobian_sparsity=np.eye(300)) - 8)
    )
    assert proxlag.solve(model).x == pytest.approx(2)
    assert len(calls) < 100


def test_an_exception_reaches_the_caller_and_the_solver_survives():
    model, failures = proxlag.Model(), [KeyError("the simulator")]
    x = model.variable("x")

    def fragile(x):
        if x > 1 and failures:
            raise failures.pop()
        return x

    model.minimize((proxlag.external(fragile, x) - 3) ** 2)
    solver = proxlag.Solver(model)
    with pytest.raises(KeyError, match="the simulator"):
        solver.solve()
    assert solver.solve().x == pytest.approx([3])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"shape": 4}, r"result of 'bend' has the shape \(5,\), not \(4,\)"),
        ({"shape": 5, "jacobian": lambda x: bend_jacobian(x).T}, r"jacobian of 'bend' .* \(3, 5\)"),
        ({"shape": 5, "jacobian": lambda x: None}, "is a return missing"),
    ],
)
def test_a_wrong_shape_is_named(given, message):
    model = proxlag.Model()
    model.minimize(proxlag.sum_squares(proxlag.external(bend, model.variable("x", 3), **given) - 0.5))
    with pytest.raises(proxlag.InputError, match=message):
        proxlag.solve(model)


def test_nan_is_a_rejected_step():
    model = proxlag.Model()
    x = model.variable("x", start=10)
    model.minimize(x - proxlag.external(lambda x: np.log(x) if x > 0 else np.nan, x))
    result = proxlag.solve(model)
    assert result.solved
    assert result.x == pytest.approx([1], abs=1e-5)


def test_a_large_operator_is_used_through_its_products():
    size = 2000
    kernel = np.exp(-np.arange(size) / 2)
    transfer, truth = np.fft.fft(kernel), np.random.default_rng(1).uniform(size=size)
    operator = LinearOperator(
        (size, size),
        lambda x: transfer * np.fft.fft(x, norm="ortho"),
        lambda y: np.fft.ifft(transfer.conj() * y, norm="ortho"),
        dtype=complex,
    )
    model = proxlag.Model()
    model.minimize(proxlag.sum_squares(operator @ model.variable("x", size, lower=0) - operator @ truth))
    result = proxlag.solve(model)
    assert result.solved
    assert result.x == pytest.approx(truth, abs=1e-5)


def test_a_wrong_adjoint_is_refused():
    operator = LinearOperator((5, 3), lambda x: MATRIX @ x, lambda y: 2 * y @ MATRIX)
    with pytest.raises(proxlag.InputError, match="adjoint"):
        operator @ proxlag.Model().variable("x", 3)


def test_pylops_keeps_the_shape_of_an_image():
    import pylops

    image = np.random.default_rng(2).normal(size=(6, 4))
    model = proxlag.Model()
    flipped = pylops.Flip((6, 4), axis=0) @ model.variable("x", (6, 4))
    model.minimize(proxlag.sum_squares(flipped - image))
    assert proxlag.solve(model).variables["x"] == pytest.approx(image[::-1], abs=1e-6)


@pytest.mark.parametrize("form", [aslinearoperator, pd.DataFrame])
def test_other_libraries_may_stand_left_of_a_product(form):
    model, data = proxlag.Model(), np.arange(5.0)
    model.minimize(proxlag.sum_squares(form(MATRIX) @ model.variable("x", 3) - data))
    assert proxlag.solve(model).x == pytest.approx(np.linalg.lstsq(MATRIX, data)[0], abs=1e-6)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, lib: lib.sum(x * np.arange(4), axis=1),
        lambda x, lib: lib.diff(x, axis=0) ** 2,
        lambda x, lib: lib.cumsum(x, axis=-1)[1, ::2],
        lambda x, lib: lib.sin(x.T)[..., 0] + x[0].T,
        lambda x, lib: lib.reshape(x, (4, 6)),
        lambda x, lib: lib.stack([x[0], 2 * x[1]]),
    ],
)
def test_three_dimensions_mean_what_they_do_in_numpy(formula):
    values, model = np.random.default_rng(3).normal(size=(2, 3, 4)), proxlag.Model()
    expected = formula(values, np)
    x, y = model.variable("x", values.shape, lower=values, upper=values), model.variable("y", expected.shape)
    model.constrain("same", y == formula(x, proxlag))
    result = proxlag.solve(model)
    assert result.variables["y"] == pytest.approx(expected, abs=1e-6)
    assert result.multipliers["same"].shape == expected.shape


def test_rows_with_an_operator_meet_an_image_term():
    """Against the same model with a matrix, which takes the barrier method."""
    random, size = np.random.default_rng(4), 36
    truth = np.zeros((size, size))
    truth[8:20, 10:30] = 1
    kept = np.flatnonzero(random.uniform(size=size**2) < 0.5)
    pick = scipy.sparse.eye(size**2, format="csr")[kept]
    data = pick @ truth.ravel() + 0.05 * random.normal(size=kept.size)

    def solved(operator):
        model = proxlag.Model()
        image = model.variable("image", truth.shape, lower=0, upper=1)
        model.add_nonsmooth(image, "total_variation")
        model.constrain("misfit", proxlag.norm(operator @ proxlag.flatten(image) - data) <= 1.5)
        return proxlag.solve(model, {"tolerance": 1e-4})

    result = solved(aslinearoperator(pick))
    assert (result.status, result.method) == ("solved", "primal_dual")
    assert result.objective == pytest.approx(solved(pick).objective, rel=1e-3)


@pytest.mark.parametrize(
    "name", ["fourier_reconstruction", "constrained_network", "fit_with_error_bars", "learn_mpc_cost"]
)
def test_the_examples(examples, name):
    output = subprocess.check_output([sys.executable, examples / f"python/{name}.py"], text=True, timeout=200)
    assert output.startswith("solved")
