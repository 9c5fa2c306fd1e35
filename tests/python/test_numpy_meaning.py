"""Seeded formulas must give what NumPy gives, in YAML and in Python, or be refused or warned of."""

import json
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import scipy.special

import proxlag

UNARY = ["sqrt", "exp", "expm1", "log", "log1p", "log2", "log10", "sin", "cos"]
UNARY += ["tan", "asin", "acos", "atan", "arcsin", "arccos", "arctan", "sinh", "cosh"]
UNARY += ["tanh", "asinh", "atanh", "abs", "square", "sign", "floor", "ceil", "transpose"]
UNARY += ["diag", "cumsum", "diff", "sum", "mean", "prod", "amax", "amin", "max"]
UNARY += ["min", "norm", "erf", "sigmoid", "softplus", "len", "shape"]
BINARY = ["pow", "atan2", "arctan2", "minimum", "maximum", "hypot", "dot", "outer"]
NUMPY = vars(np) | {"norm": np.linalg.norm, "erf": scipy.special.erf, "sigmoid": scipy.special.expit}
NUMPY |= {"softplus": lambda x: np.logaddexp(0, x), "range": np.arange, "flatten": np.ravel}
SHAPES = {"s": (), "u": (3,), "v": (3,), "w": (4,), "M": (3, 3), "N": (3, 4), "R": (1, 3), "C": (3, 1)}


def formulas(random, count):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    def array():
        return pick(*SHAPES)

    def whole():
        return int(random.integers(-3, 4))

    def key():
        end = pick("", whole()), pick("", whole())
        listed = [whole() for _ in range(random.integers(1, 4))]
        return str(pick(whole(), listed, listed, ":", "{}:{}".format(*end), "{}:{}:{}".format(*end, whole())))

    def axis():
        return pick("{}", "axis={}").format(random.integers(-2, 2))

    def parts():
        return pick("[{}, {}]", "({}, {})").format(array(), array())

    forms = [
        lambda: f"{pick(*UNARY)}({array()})",
        lambda: f"{pick(*BINARY)}({array()}, {array()})",
        lambda: f"acosh(1 + {array()})",
        lambda: f"{array()} {pick('+', '-', '*', '/', '**', '@')} {pick(array(), array() + '.T')}",
        lambda: f"({whole()} * {array()}) {pick('//', '%')} {pick(0.1, -0.3, 2, array())}",
        lambda: f"-{array()} ** -2 ** {pick(0.5, 2)} / 3 * 2 - 1 - s",
        lambda: f"{array()}[{key()}]",
        lambda: f"{pick('M', 'N')}[{key()}, {key()}]",
        lambda: f"{pick('M', 'N')}[({whole()}, {whole()})]",
        lambda: f"{pick('M', 'N')}[{key()}][{key()}]",
        lambda: f"{pick('sum', 'mean', 'prod', 'amax', 'amin', 'cumsum')}({array()}, {axis()})",
        lambda: f"{pick('max', 'min')}({pick(array(), parts())}, {axis()})",
        lambda: f"{pick('max', 'min', 'sum')}({parts()})",
        lambda: f"norm({array()}, {pick(1, 2, 'inf', 'ord=2')}{pick('', ', axis=0', ', axis=-1')})",
        lambda: f"diff({array()}, {pick(0, 1, 2, 'n=2')}, axis={random.integers(-2, 2)})",
        lambda: f"diff({array()}, {pick(0, 1, 2, 'axis=0', 'axis=-2', 'axis=1')})",
        lambda: f"{pick('concatenate', 'concat')}({parts()}{pick('', ', ' + axis())})",
        lambda: f"{pick('concatenate', 'hstack', 'vstack')}({pick(parts(), array())})",
        lambda: f"reshape({array()}, {pick(-1, 3, 12, (-1, 3), (4, -1), (1, -1), [-1], (3, 3))})",
        lambda: f"linspace({array()}, {array()}, {pick(1, 3, 4)})",
        lambda: f"{pick('zeros', 'ones')}({pick(2, [3], (2, 3))}) + {pick('eye(3)[1:]', 'range(3)', 's')}",
        lambda: f"arange({whole()}, {whole()}, {whole()})",
        lambda: f"{pick('trace', 'flatten')}({pick('M', 'N')})",
        lambda: f"[{whole()}, 2] {pick('*', '+')} {pick(2, [3, 4], 'u[:2]')}",
    ]
    return sorted({pick(*forms)() for _ in range(count)})


def by_numpy(formula, values):
    """None where NumPy refuses the formula, or its value is of no use to a model."""
    try:
        with np.errstate(all="raise"):
            value = np.asarray(eval(formula, NUMPY | values), float)
    except (ValueError, TypeError, IndexError, ArithmeticError):
        return None
    return value if value.size and value.ndim <= 2 else None


def values_of(seed):
    random = np.random.default_rng(seed)
    return random, {name: random.uniform(0.1, 0.9, shape) for name, shape in SHAPES.items()}


@pytest.mark.parametrize("seed", [1, 2])
def test_yaml(seed, tmp_path):
    random, values = values_of(seed)
    data = {name: value.tolist() for name, value in values.items()}
    compared, refused = 0, []
    for formula in formulas(random, 1500):
        if (expected := by_numpy(formula, values)) is None:
            continue
        fixed = {"entries": "flatten(A)", "lengths": "concat(shape(A), 0)"}
        variables = {name: {"size": f"len({e})", "lower": e, "upper": e} for name, e in fixed.items()}
        path = tmp_path / "model.yaml"
        path.write_text(json.dumps({"data": data | {"A": formula}, "variables": variables}))
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            try:
                got = proxlag.solve(path).variables
            except proxlag.InputError:
                refused.append(formula)
                continue
        if not remarks:
            compared += 1
            assert tuple(got["lengths"][:-1]) == expected.shape, formula
            assert got["entries"] == pytest.approx(expected.ravel(), rel=1e-9, abs=1e-12), formula
    assert compared > 500
    assert len(refused) < compared / 20, refused


def test_python():
    random, values = values_of(3)
    names = {name: getattr(proxlag, name) for name in proxlag.__all__} | {"inf": np.inf}
    compared = 0
    for formula in formulas(random, 2500):
        if (expected := by_numpy(formula, values)) is None:
            continue
        model = proxlag.Model()
        fixed = {name: model.variable(name, x.shape, lower=x, upper=x) for name, x in values.items()}
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            try:
                expression = eval(formula, {"__builtins__": {}} | names | fixed)
            except (proxlag.InputError, NameError, TypeError):
                continue
        if remarks or not isinstance(expression, proxlag.Expression):
            continue
        compared += 1
        assert expression.shape == expected.shape, formula
        weights = random.normal(size=expected.shape)
        model.minimize(proxlag.sum(expression * weights))
        assert proxlag.solve(model).objective == pytest.approx(np.sum(expected * weights), abs=1e-5), formula
    assert compared > 400


def test_masks_and_the_lines_of_a_sparse_matrix(tmp_path):
    model = proxlag.Model()
    entries = np.arange(6.0).reshape(2, 3)
    x = model.variable("x", (2, 3), lower=entries, upper=entries)
    model.minimize(proxlag.sum(x[entries > 2.5]) + 100 * proxlag.sum(x[:, np.array([True, False, False])]))
    assert proxlag.solve(model).objective == 312
    for key in (True, [True, False, True], entries.T > 0):
        with pytest.raises(proxlag.InputError, match="mask"):
            x[key]

    matrix = scipy.sparse.random(5, 5, 0.5, random_state=1)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix)
    formula = "A[1] @ x + 2 * (x @ A[:, 2]) + A[3] @ A[:, 1] + sum(A[0] + A[:, 0])"
    formula += " + sum(A @ A[4]) + trace(diag(A[2]))"
    (tmp_path / "a.yaml").write_text(
        "data: {A: {file: a.mtx}}\nvariables: {x: {size: 5, lower: range(5), upper: range(5)}}\n"
        f"minimize: {formula}"
    )
    expected = eval(formula, NUMPY | {"A": matrix.toarray(), "x": np.arange(5)})
    assert proxlag.solve(tmp_path / "a.yaml").objective == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "remark", "objective"),
    [
        ("minimize:\n  - x**2 + x / 2", "minus sign", -0.5),
        ("maximize:\n  - x", "minus sign", 0),
        ("expressions:\n  y:\n    - x\nminimize: y", "list of one item", 0),
        ("minimize: x + sum(max([[1, -2]], 0))", "axis", 1),
        ("minimize: x + rand(1)[0] - rand(1)[0]", "seed", 0),
        ("minimize: x + sum([1] * 3)", "entry by entry", 3),
    ],
)
def test_a_kept_or_doubtful_meaning_is_warned_of(tmp_path, text, remark, objective):
    (tmp_path / "a.yaml").write_text("variables: {x: {lower: 0, upper: 1, start: 0.9}}\n" + text)
    with pytest.warns(UserWarning, match=rf"a.yaml:\d: .*{remark}"):
        assert proxlag.solve(tmp_path / "a.yaml").objective == pytest.approx(objective, abs=1e-6)


def test_infinity_as_yaml_spells_it_and_a_dash_on_several_lines(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("variables: {x: {lower: -.Inf, upper: .INF}}\nminimize: (x - 3)**2")
    assert proxlag.solve(path).x == pytest.approx([3])
    path.write_text("variables: {x: {}}\nminimize:\n  - x\n  - 1")
    with pytest.raises(proxlag.InputError, match="remove the space"):
        proxlag.solve(path)


@pytest.mark.parametrize("empty", ["eye(0)", "diag(zeros(0))"])
def test_an_empty_diagonal_matrix(empty, tmp_path):
    path = tmp_path / "model.yaml"
    path.write_text(f"variables: {{x: {{}}}}\nminimize: (x - 2 - sum({empty}) - len({empty}))**2")
    assert proxlag.solve(path).x == pytest.approx([2])
