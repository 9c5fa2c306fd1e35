"""Reads the files of NIST's Statistical Reference Datasets for nonlinear regression."""

import ast
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


@dataclass
class Regression:
    name: str
    formula: ast.expr
    #: The response, and then the predictors.
    columns: Any
    starts: Any
    #: The certified values.
    parameters: Any
    deviations: Any
    sum_of_squares: float

    def residuals(self, b: Any, library: Any) -> Any:
        """`library` has exp, sin and the other functions."""
        names = {"pi": np.pi, "x": self.columns[1], "x1": self.columns[1], "x2": self.columns[-1]}
        names |= {f"b{k + 1}": b[k] for k in range(len(self.parameters))}

        def value(node: ast.expr) -> Any:
            match node:
                case ast.BinOp(left, sign, right):
                    return _OPERATORS[type(sign)](value(left), value(right))
                case ast.UnaryOp(ast.USub(), operand):
                    return -value(operand)
                case ast.Call(ast.Name(function), [argument]) if function in ("exp", "sin", "cos", "arctan"):
                    return getattr(library, function)(value(argument))
                case ast.Name(name):
                    return names[name]
                case ast.Constant(number):
                    return number
            raise ValueError(f"{self.name}: cannot read {ast.unparse(node)}")

        return value(self.formula) - self.columns[0]


def read_regressions(folder: Path) -> Iterator[Regression]:
    for path in sorted(folder.glob("*.dat")):
        text = path.read_text()
        table = np.array([row.split() for row in re.findall(r"^\s*b\d+ =(.*)$", text, re.M)], float).T
        [(response, formula)] = re.findall(r"^\s*(y|log\[y\]) +=(.*?)\+\s+e\s*$", text, re.M | re.S)
        formula = " ".join(formula.split()).replace("[", "(").replace("]", ")")
        columns = np.loadtxt(text[text.rindex("Data:") :].splitlines()[1:]).T
        columns[0] = columns[0] if response == "y" else np.log(columns[0])
        [total] = re.findall(r"Residual Sum of Squares:\s*(\S+)", text)
        tree = ast.parse(formula, mode="eval").body
        yield Regression(path.stem, tree, columns, table[:2], table[2], table[3], float(total))
