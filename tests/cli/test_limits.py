"""Each limit of docs/limits.md is passed, under caps on memory and time that only a prompt refusal meets."""

import json
import resource

import pytest

ONE = "variables: {x: {}}\n"
NL_HEADER = "g3 1 1 0\n 30000000 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 1\n 0 0\n 0 0 0 0 0\n"
ALIASES = "".join(f"  a{k}: &a{k} [{f'*a{k - 1}, ' * 8}]\n" for k in range(1, 12))
BEYOND = {
    "YAML size": ONE + "#" * (17 << 20),
    "data size": ONE + "data: {A: {file: huge.csv}}",
    "nl size": "problem: {file: huge.nl}",
    "YAML nesting": "data: " + "[" * 100 + "]" * 100,
    "YAML values": "data:\n  a0: &a0 [1, 1]\n" + ALIASES,
    "formula nesting": ONE + "minimize: " + "(" * 200 + "x" + ")" * 200,
    "forward names": ONE + "data:\n" + "".join(f"  a{k}: a{k + 1}\n" for k in range(30)) + "  a30: 1",
    "passes": ONE + "minimize: sum(1 for i in range(1e4) for j in range(1e4) for k in range(1e4))",
    "dense entries": ONE + "data: {A: 'ones(20000, 20000)'}",
    "variables": "variables: {x: {size: 3e7}}",
    "nl variables": "problem: {file: wide.nl}",
    "constraints": "variables: {x: {size: 5000}}\nconstraints: {c: 'ones(5000, 1) * x <= 1'}",
    "constraints in a loop": ONE + "constraints: {c: x >= i for i in range(30000000)}",
    "constraints in two loops": ONE + "constraints: {c: x >= j for i in range(6000) for j in range(6000)}",
    "operations in a loop": "variables: {x: {size: 1e4}}\n"
    "minimize: sum(sum(sin(x + i)) for i in range(1, 8000))",
    "operations in a product": "variables: {X: {size: [700, 700]}}\nminimize: sum(X @ X)",
    "nonzeros": ONE + "data: {A: {file: column.mtx}, B: A @ A.T}",
    "logdet": "variables: {X: {size: [101, 101]}}\nminimize: logdet(X)",
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@pytest.mark.parametrize("name", BEYOND)
def test_input_past_a_limit_is_refused(run, tmp_path, name):
    for huge in ("huge.csv", "huge.nl"):
        with (tmp_path / huge).open("w") as file:
            file.truncate(3 << 30)
    (tmp_path / "wide.nl").write_text(NL_HEADER)
    entries = "".join(f"{i} 1 1\n" for i in range(1, 50001))
    (tmp_path / "column.mtx").write_text(
        f"%%MatrixMarket matrix coordinate real general\n50000 2 50000\n{entries}"
    )
    (tmp_path / "a.yaml").write_text(BEYOND[name])
    complaint = run("solve", tmp_path / "a.yaml", status=2, preexec_fn=cap).stderr
    assert "limit of" in complaint or "too many names" in complaint


def test_the_rows_of_a_sparse_matrix_cost_only_their_nonzeros(run, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "data: {A: 2 * eye(100000)}\nvariables: {x: {size: 100000}}\nminimize: sum_squares(x - 1)\n"
        "constraints:\n  c: A[i] @ x <= 1 for i in range(100000)"
    )
    result = json.loads(run("solve", tmp_path / "a.yaml", "--json", "-", preexec_fn=cap).stdout)
    assert result["objective"] == pytest.approx(25000, rel=1e-5)
