"""Python can write what YAML can, with our functions or with NumPy's."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import scipy.special

import proxlag

POINT = np.array([[0.3, 0.7, 0.2], [0.9, 0.4, 0.6]])
DATA = np.arange(6.0).reshape(3, 2)


def test_every_function_of_yaml_has_a_python_name():
    manual = (Path(__file__).parents[2] / "docs" / "yaml.md").read_text()
    rows = re.findall(r"^\| (?:By entry|Losses|Reductions|Shapes|With kinks) \|(.*)", manual, re.MULTILINE)
    names = {word for text in re.findall(r"`([a-z][\w ]*)[`(]", " ".join(rows)) for word in text.split()}
    spelt_otherwise = {"abs", "pow", "len", "shape", "min", "max", "concat"}
    assert len(names) > 50
    assert names - spelt_otherwise <= set(proxlag.__all__)


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: np.sin(x) + np.log10(x) * np.arctan2(x, 2) - np.log2(np.abs(-x)),
        lambda x: np.hypot(x, POINT) / np.sum(x) + scipy.special.expit(+x),
        lambda x: np.cumsum(x, axis=1) - np.mean(x, axis=0),
        lambda x: np.diff(np.cumsum(x), n=2),
        lambda x: np.vstack([x, np.max(x, axis=0)]) @ np.hstack([DATA, x.T]),
        lambda x: np.dot(DATA, x) + np.dot(2, np.linalg.norm(x[0], 1)),
        lambda x: np.float64(2) ** np.concatenate([np.ravel(x), np.reshape(x, (3, 2))[0]]),
        lambda x: scipy.sparse.csr_array(DATA) @ np.maximum(x, 0.5),
        lambda x: pd.Series([1.0, 2, 3]) * x[0] - pd.Series([3.0, 2, 1]),
    ],
)
def test_numpy_gives_an_expression_its_own_meaning(formula):
    expected = np.asarray(formula(POINT))
    model = proxlag.Model()
    x, value = (
        model.variable("x", POINT.shape, lower=POINT, upper=POINT),
        model.variable("value", expected.shape),
    )
    model.constrain("value", value == formula(x))
    assert np.allclose(proxlag.solve(model).variables["value"], expected, atol=1e-5)


def test_what_numpy_cannot_do_is_refused():
    x = proxlag.Model().variable("x", 3)
    with pytest.raises(TypeError, match="sort"):
        np.sort(x)
    total = np.zeros(3)
    with pytest.raises(TypeError, match="cannot hold"):
        total += x


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, lambda matrix: matrix[1]])
def test_complex_data_keep_both_parts(form):
    matrix, model = form(np.fft.fft(np.eye(3))), proxlag.Model()
    x = model.variable("x", 3)
    misses = matrix @ x - matrix @ np.array([1, 2, 4])
    model.minimize(proxlag.sum_squares(misses) + (proxlag.sum(x) - 7) ** 2)
    assert proxlag.solve(model).x == pytest.approx([1, 2, 4], abs=1e-6)
    with pytest.raises(proxlag.InputError, match="complex"):
        model.minimize(proxlag.sum(misses))
    with pytest.raises(proxlag.InputError, match="complex"):
        proxlag.exp(misses)


def test_a_term_of_callbacks_sees_the_shape_of_the_start():
    image = np.random.default_rng(0).normal(size=(4, 7))
    problem = proxlag.Problem(
        objective=lambda x: np.sum((x - image.ravel()) ** 2),
        gradient=lambda x: 2 * (x - image.ravel()),
        start=image,
        nonsmooth={"type": "total_variation", "weight": 0.3, "isotropic": False},
    )
    result = proxlag.solve(problem)
    found = result.x.reshape(image.shape)
    variation = sum(np.abs(np.diff(found, axis=axis)).sum() for axis in (0, 1))
    assert result.objective == pytest.approx(np.sum((found - image) ** 2) + 0.3 * variation)
