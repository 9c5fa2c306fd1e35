import json

import pytest


def test_a_result_has_names_and_the_users_sense(solve, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "variables:\n  X: {size: [2, 2]}\n  t: {upper: 1}\n"
        "maximize: 3 * t - sum_squares(X - [[1, 2], [3, 4]])\n"
        "constraints:\n  caps: X[i, 1] <= 1 for i in range(2)\n"
    )
    result = solve(tmp_path / "a.yaml")
    assert (result["format_version"], result["status"]) == (1, "solved")
    assert result["objective"] == pytest.approx(3 - 1 - 9, abs=1e-4)
    assert result["variables"] == {
        "X": [pytest.approx([1, 1], abs=1e-5), pytest.approx([3, 1], abs=1e-5)],
        "t": 1,
    }
    assert result["multipliers"] == {"caps": pytest.approx([2, 6], abs=1e-4)}
    assert result["upper_bound_multipliers"]["t"] == pytest.approx(3)


@pytest.mark.parametrize(
    "name", ["nl/hs71.nl", "sparse_portfolio.yaml", "bilevel.yaml", "matrix_completion.yaml"]
)
def test_a_warm_start_stays_where_it_is(run, solve, examples, tmp_path, name):
    run("solve", examples / name, "--json", tmp_path / "first.json")
    first = json.loads((tmp_path / "first.json").read_text())
    again = solve(examples / name, "--warm-start", tmp_path / "first.json")
    assert again["iterations"] <= 1
    assert again["objective"] == pytest.approx(first["objective"], abs=1e-9)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('{"variables": {"x": [1, 2]}}', "'x' must be a vector of 4"),
        ('{"variables": {"xx": [1]}}', "did you mean 'x'"),
        ('{"variables": {}, "format_version": 2}', "newer"),
        ('{"variables":\n}', "line 2"),
    ],
)
def test_an_unfit_warm_start_is_refused(run, examples, tmp_path, text, complaint):
    (tmp_path / "r.json").write_text(text)
    assert (
        complaint
        in run("solve", examples / "nl/hs71.nl", "--warm-start", tmp_path / "r.json", status=2).stderr
    )


def test_every_preset_solves(solve, root, examples):
    presets = list((root / "config").glob("*.yaml"))
    assert presets
    for preset in presets:
        assert solve(examples / "nl/hs71.nl", "--config", preset)["objective"] == pytest.approx(
            17.0140173, rel=1e-4
        )


def test_set_overrides_a_preset(solve, root, examples):
    result = solve(
        examples / "nl/hs71.nl", "--set", "inner.direction=newton", "--config", root / "config/lbfgs.yaml"
    )
    assert result["evaluations"]["factorizations"] > 0


def test_an_exported_model_has_the_same_optimum(run, solve, examples, tmp_path):
    run("export", examples / "obstacle_control.yaml", tmp_path / "out.nl")
    assert solve(tmp_path / "out.nl")["objective"] == pytest.approx(
        solve(examples / "obstacle_control.yaml")["objective"], rel=1e-5
    )
    assert (
        "cannot state"
        in run("export", examples / "sparse_portfolio.yaml", tmp_path / "out.nl", status=2).stderr
    )


def test_every_example_passes_its_check(run, examples):
    for example in examples.glob("*.yaml"):
        assert "gradient          ok" in run("check", example).stdout
