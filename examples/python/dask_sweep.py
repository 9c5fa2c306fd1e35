"""A lasso path on a Dask cluster. Give a scheduler's address, or none for a local cluster."""

import sys

import numpy as np
from dask.distributed import Client

import proxlag


def main() -> None:
    random = np.random.default_rng(0)
    features = random.normal(size=(100, 30))
    outcomes = features[:, :3] @ [3, -2, 1] + 0.3 * random.normal(size=100)

    model = proxlag.Model()
    x = model.variable("x", 30)
    model.minimize(proxlag.mean((features @ x - outcomes) ** 2) / 2)
    model.add_nonsmooth(x, "l1", weight=model.parameter("weight", 1))

    weights = [0.003, 0.03, 0.3, 30]
    with Client(sys.argv[1]) if len(sys.argv) > 1 else Client(n_workers=2, dashboard_address=None) as client:
        results = proxlag.solve_many(model, [{"weight": weight} for weight in weights], executor=client)
    for weight, result in zip(weights, results, strict=True):
        detail = (
            result.message
            if isinstance(result, proxlag.Failure)
            else f"{np.count_nonzero(result.x)} nonzeros"
        )
        print(f"weight {weight}: {result.status}, {detail}")


if __name__ == "__main__":
    main()
