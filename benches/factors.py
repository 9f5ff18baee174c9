"""A sweep of distinct scatter factors with estimated scatter, each a non-central t quantile, written to CSV.

Every case raises a warning or two, as those of a real sweep do.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import special, stats

from harness import Answers, Floats, Peer, Race, Setup, within

SIGMA_LOG10 = 0.14
OUTPUTS = ["test.factor", "test.reliability_factor", "test.confidence_factor", "test.k"]


def axes(setup: Setup) -> dict[str, Floats]:
    return {
        "target.reliability": np.linspace(0.9, 0.9999, setup.scaled(40)),
        "target.confidence": np.linspace(0.5, 0.99, 25),
        "analysis.test.specimens": np.arange(2.0, 102.0),
    }


def study(setup: Setup) -> str:
    sweep = "\n".join(f'"{key}" = {values.tolist()}' for key, values in axes(setup).items())
    return f"""
[analysis.test]
kind = "scatter-factor"
distribution = "lognormal"
scatter = "estimated"
sample_sigma_log10 = {SIGMA_LOG10}
[sweep]
{sweep}
"""


def compute(setup: Setup) -> Answers:
    import polars

    swept = axes(setup)
    grids = [grid.ravel() for grid in np.meshgrid(*swept.values(), indexing="ij")]
    reliability, confidence, specimens = grids
    score, root = special.ndtri(reliability), np.sqrt(specimens)
    parts = (np.array_split(values, 8 * setup.threads) for values in (confidence, specimens - 1, score * root))
    with ThreadPoolExecutor(setup.threads) as pool:
        k = np.concatenate(list(pool.map(stats.nct.ppf, *parts))) / root
    factors = [10 ** (SIGMA_LOG10 * exponent) for exponent in (k, score, k - score)]
    columns = dict(zip([*swept, *OUTPUTS], [*grids, *factors, k], strict=True))
    polars.DataFrame(columns).with_row_index("case", 1).write_csv(setup.folder / "peer.csv")
    return columns


RACE = Race(
    "estimated-scatter factors, to CSV",
    lambda setup: int(np.prod([len(values) for values in axes(setup).values()])),
    study,
    lambda setup: within(setup.results / "results.csv", OUTPUTS, 1e-9),
    [Peer("SciPy", 10, compute)],
)
