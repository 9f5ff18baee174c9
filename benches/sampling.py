"""The peers' Monte Carlo loop: SFC64, chunks that stay in the cache, and exact order statistics without a full sort."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

import numba
import numpy as np
from scipy import stats

from harness import Answers, Floats, WrongAnswer

CHUNK = 16_384
PILOT_CHUNKS = 64

# Writes samples over its second argument. The third is room for five variates a sample.
Fill = Callable[[np.random.Generator, Floats, Floats], None]
# How many values are under the first bound, and those from it to the second.
Sift = Callable[[Floats, float, float], tuple[int, Floats]]
Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(nogil=True, fastmath=True, error_model="numpy")(function))


def numpy_sift(values: Floats, low: float, high: float) -> tuple[int, Floats]:
    under = values < low
    return int(np.count_nonzero(under)), values[(values <= high) ^ under]


@compiled
def numba_sift(values: Floats, low: float, high: float) -> tuple[int, Floats]:
    under, over = 0, 0
    for index in range(len(values)):
        under += int(values[index] < low)
        over += int(values[index] > high)
    inside, kept = np.empty(len(values) - under - over), 0
    for value in values:
        if (value >= low) & (value <= high):
            inside[kept] = value
            kept += 1
    return under, inside


def median_ranks(samples: int) -> list[int]:
    """The ranks, from 1, of the median and of its 95% interval's ends."""
    return [(samples + 1) // 2, *interval_ranks(samples, 0.5)]


def interval_ranks(samples: int, share: float) -> list[int]:
    low, high = stats.binom.ppf([0.025, 0.975], samples, share)
    return [int(low), int(high) + 1]


def with_interval(name: str, values: Floats | Sequence[float]) -> Answers:
    return {name: values[0], f"{name}_low": values[1], f"{name}_high": values[2]}


def proportion(name: str, count: int, trials: int) -> Answers:
    """With Clopper and Pearson's interval."""
    low, high = stats.beta.ppf([0.025, 0.975], [count, count + 1], [trials - count + 1, trials - count])
    return with_interval(name, [count / trials, np.nan_to_num(low, nan=0), np.nan_to_num(high, nan=1)])


def simulate(
    fill: Fill, sift: Sift, samples: int, limit: float, ranks: Sequence[Sequence[int]], threads: int
) -> tuple[int, list[Floats]]:
    """The number of samples up to `limit`, and the values at each group of neighbouring ranks.

    The first samples place a window around each group. Of the rest, only those in a window are kept.
    """
    generators = [np.random.Generator(np.random.SFC64(seed)) for seed in np.random.SeedSequence(1).spawn(threads)]
    pilot, room = np.empty(min(samples, PILOT_CHUNKS * CHUNK)), np.empty(5 * CHUNK)
    for start in range(0, len(pilot), CHUNK):
        fill(generators[0], pilot[start : start + CHUNK], room)
    pilot.sort()
    windows = []
    for group in ranks:
        middle = group[0] * len(pilot) / samples
        reach = 6 * np.sqrt(middle * (1 - middle / len(pilot))) + 12
        windows.append((pilot[max(0, int(middle - reach))], pilot[int(middle + reach)]))

    def tally(values: Floats) -> tuple[int, list[tuple[int, Floats]]]:
        return int(np.count_nonzero(values <= limit)), [sift(values, low, high) for low, high in windows]

    def work(thread: int) -> list[tuple[int, list[tuple[int, Floats]]]]:
        values, room, tallies = np.empty(CHUNK), np.empty(5 * CHUNK), []
        for start in range(len(pilot) + thread * CHUNK, samples, threads * CHUNK):
            fill(generators[thread], values[: samples - start], room)
            tallies.append(tally(values[: samples - start]))
        return tallies

    with ThreadPoolExecutor(threads) as pool:
        tallies = [tally(pilot), *(one for part in pool.map(work, range(threads)) for one in part)]
    found = []
    for window, group in enumerate(ranks):
        under, inside = zip(*(catches[window] for _, catches in tallies), strict=True)
        places, kept = np.array(group) - sum(under) - 1, np.concatenate(inside)
        if places.min() < 0 or places.max() >= len(kept):
            raise WrongAnswer("a rank escaped the peer's window")
        found.append(np.partition(kept, places)[places])
    return sum(count for count, _ in tallies), found


def crack_lives(
    fill: Fill, sift: Sift, samples: int, at: float, reliability: float, confidence: float, threads: int
) -> Answers:
    """The sampled outputs of a `crack-growth` analysis named `crack`."""
    share = 1 - reliability
    safe_ranks = [int(stats.binom.ppf(1 - confidence, samples, share)), *interval_ranks(samples, share)]
    failed, [safe, median] = simulate(fill, sift, samples, at, [safe_ranks, median_ranks(samples)], threads)
    return {
        **with_interval("crack.safe_life", safe),
        **with_interval("crack.median_life", median),
        **proportion("crack.failure_probability", failed, samples),
    }
