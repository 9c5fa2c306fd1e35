"""Runs the README's model, and draws its solution."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from harness import ROOT

if __name__ == "__main__":
    names: dict[str, Any] = {}
    exec((ROOT / "README.md").read_text().split("```python\n")[1].split("```")[0], names)
    path, burn = (names["result"].variables[name] for name in ("path", "burn"))
    fired = np.abs(burn).sum(axis=1) > 0
    figure, axes = plt.subplots(figsize=(7.5, 2.9), layout="constrained")
    for centre in names["rocks"]:
        axes.add_patch(plt.Circle(centre, names["radius"], color="0.82"))  # type: ignore[attr-defined]
    axes.plot(*path.T, ".-", color="tab:blue", label="path")
    axes.plot(*path[1:-1][fired].T, "o", color="tab:red", markersize=9, label="burns")
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs" / "figures" / "three_burns.png", dpi=100)
