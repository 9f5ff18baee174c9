"""Two threads against one, which must also give the same bytes."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import campaigns
import factors
import sweeps
from harness import Finding, Setup, WrongAnswer, run_airlife

TARGET = 1.8


def measure(setup: Setup) -> Iterator[Finding]:
    cases = setup.scaled(1e6, 1000)
    studies = {
        f"{factors.RACE.items(setup):,} scatter factors": factors.study(setup),
        f"{cases:,} safe-life cases": sweeps.study(cases),
        f"one case of {campaigns.samples(setup):,} campaigns": campaigns.LOGNORMAL.study(setup),
    }
    for title, study in studies.items():
        one: list[float] = []
        two: list[float] = []
        pair, results = [], set()
        # In turn, so that a busy spell of the machine falls on all three.
        for _ in range(2 * setup.repeats):
            for threads, seconds in ((1, one), (2, two)):
                seconds.append(run_airlife(replace(setup, threads=threads, repeats=1), study).seconds)
                results.add((setup.results / "results.csv").read_bytes())
            pair.append(side_by_side(setup, study))
        if len(results) > 1:
            raise WrongAnswer(f"{title}: the results depend on the number of threads")
        ratio, ceiling = min(one) / min(two), 2 * min(one) / min(pair)
        measured = f"{ratio:.2f}×; two processes give {ceiling:.2f}×"
        yield Finding(f"two threads against one: {title}", measured, f"{TARGET}×", ratio >= TARGET)


def side_by_side(setup: Setup, study: str) -> float:
    """The time of two runs at once, on a thread each: what the machine gives to work that shares nothing."""
    setups = [replace(setup, folder=setup.folder / name, threads=1, repeats=1) for name in ("left", "right")]
    for own in setups:
        shutil.rmtree(own.folder, ignore_errors=True)
        own.folder.mkdir()
    with ThreadPoolExecutor(2) as pool:
        return max(cost.seconds for cost in pool.map(lambda own: run_airlife(own, study), setups))
