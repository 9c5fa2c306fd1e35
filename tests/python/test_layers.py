"""A solver inside JAX, PyTorch and CasADi, against the formula of a projection."""

import casadi as ca
import jax
import numpy as np
import pytest

import proxlag
import proxlag.casadi

TARGETS = np.random.default_rng(0).normal(size=(5, 3)) + 3
WEIGHTS = np.array([1.0, -2, 0.5])


def onto_ball():
    model = proxlag.Model()
    x = model.variable("x", 3)
    model.minimize(proxlag.sum_squares(x - model.parameter("target", np.ones(3))))
    model.constrain("ball", proxlag.sum_squares(x) <= model.parameter("radius", 1) ** 2)
    return model


def by_formula(values):
    return {"x": values.get("radius", 1) * values["target"] / (values["target"] ** 2).sum() ** 0.5}


def test_jax_under_jit_grad_and_vmap():
    def slopes(layer):
        loss = jax.value_and_grad(
            lambda target, radius: layer({"target": target, "radius": radius})["x"] @ WEIGHTS, (0, 1)
        )
        return jax.tree.leaves(jax.jit(jax.vmap(loss, (0, None)))(TARGETS, 2.0))

    layer = proxlag.jax.layer(onto_ball())
    for found, expected in zip(slopes(layer), slopes(by_formula), strict=True):
        assert np.asarray(found) == pytest.approx(np.asarray(expected), abs=1e-5)
    found, expected = (
        jax.jacrev(each)({"target": TARGETS[0]})["x"]["target"] for each in (layer, by_formula)
    )
    assert np.asarray(found) == pytest.approx(np.asarray(expected), abs=1e-5)
    assert layer({"target": TARGETS})["x"].shape == (5, 3)
    with pytest.raises(proxlag.InputError, match="shape"):
        layer({"target": np.ones(2)})


def test_torch_with_a_batch():
    torch = pytest.importorskip("torch")

    def slopes(solve):
        target, radius = (
            torch.tensor(value, dtype=torch.float64, requires_grad=True) for value in (TARGETS, 2)
        )
        x = solve(target, radius)
        return x.detach(), *torch.autograd.grad((x @ torch.tensor(WEIGHTS)).sum(), (target, radius))

    layer = proxlag.torch.layer(onto_ball())
    found = slopes(lambda target, radius: layer({"target": target, "radius": radius})["x"])
    expected = slopes(lambda target, radius: radius * target / target.norm(dim=1, keepdim=True))
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.numpy() == pytest.approx(theirs.numpy(), abs=1e-5)
    assert layer({"target": TARGETS[0]})["x"].norm().item() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("ad_weight", [0, 1])
def test_casadi_in_both_modes(ad_weight):
    x, p, bound = ca.MX.sym("x", 3), ca.MX.sym("p", 3), ca.MX.sym("bound")
    solver = proxlag.casadi.nlpsol("ball", {"x": x, "p": p, "f": ca.sumsqr(x - p), "g": ca.sumsqr(x)})
    solution = solver(p=2 * p, ubg=bound)
    nearest, distance = ca.sqrt(bound) * p / ca.norm_2(p), 2 * ca.norm_2(p) - ca.sqrt(bound)
    inputs = ca.vertcat(p, bound)
    found, expected = (
        ca.Function("f", [inputs], [outputs], {"ad_weight": ad_weight}).factory(
            "j", ["i0"], ["o0", "jac:o0:i0"]
        )([*TARGETS[0], 2])
        for outputs in (
            ca.vertcat(*(solution[key] for key in ("x", "f", "g", "lam_g"))),
            ca.vertcat(nearest, distance**2, bound, distance / ca.sqrt(bound)),
        )
    )
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.full() == pytest.approx(theirs.full(), abs=1e-4)
