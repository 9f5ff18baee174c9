"""What a job is, and how a process is timed."""

import csv
import os
import resource
import shutil
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Answers: TypeAlias = Mapping[str, ArrayLike]
# For each output, airlife's values and how far a peer's may lie from them.
Expected: TypeAlias = dict[str, tuple[Floats, Floats]]

CRACK_UNITS = """
[units]
length = "mm"
stress = "MPa"
intensity = "MPa*sqrt(m)"
growth_rate = "m/cycle"
"""


class WrongAnswer(Exception):
    """A job's result cannot be trusted, so its time means nothing."""


@dataclass(frozen=True)
class Setup:
    binary: Path
    folder: Path
    threads: int
    scale: float
    repeats: int

    def scaled(self, count: float, least: int = 1) -> int:
        return max(least, round(count * self.scale))

    @property
    def results(self) -> Path:
        return self.folder / "out" / "study"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float = np.nan


@dataclass(frozen=True)
class Peer:
    name: str
    target: float
    compute: Callable[[Setup], Answers]


@dataclass(frozen=True)
class Race:
    """One job for airlife and its peers. `study` also writes any data file that they read."""

    title: str
    items: Callable[[Setup], int]
    study: Callable[[Setup], str]
    expected: Callable[[Setup], Expected]
    peers: Sequence[Peer]


@dataclass(frozen=True)
class Finding:
    """One measurement of airlife alone."""

    title: str
    measured: str
    target: str
    is_met: bool


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: Sequence[str | Path], folder: Path, status: int = 0, **environment: str) -> Cost:
    """GNU time starts the command, since a child of this process would inherit its peak memory."""
    peak = folder / "peak"
    started, cpu_before = time.perf_counter(), children_cpu_seconds()
    done = subprocess.run(
        ["time", "-q", "-f", "%M", "-o", peak, *command], env=os.environ | environment, capture_output=True, text=True
    )
    seconds = time.perf_counter() - started
    if done.returncode != status:
        raise WrongAnswer(f"{' '.join(map(str, command))} ended with status {done.returncode}:\n{done.stderr}")
    return Cost(seconds, int(peak.read_text()) * 1024 / 1e6, children_cpu_seconds() - cpu_before)


def run_airlife(setup: Setup, study: str, status: int = 0, wrapper: Sequence[str] = ()) -> Cost:
    """The best of some runs as a whole process, each run into an empty folder."""
    path, out = setup.folder / "study.toml", setup.results.parent
    path.write_text(f'format = 1\ntitle = "Benchmark, with illustrative inputs"\n{study}')
    command = [*wrapper, str(setup.binary), "run", str(path), "--out", str(out), "--threads", str(setup.threads)]
    costs = []
    for _ in range(setup.repeats):
        shutil.rmtree(out, ignore_errors=True)
        # Otherwise airlife's fsync would wait for what others wrote.
        os.sync()
        costs.append(timed(command, setup.folder, status))
    return best(costs)


def best(costs: Sequence[Cost]) -> Cost:
    """The least time, but the most memory."""
    seconds, cpu_seconds = min(cost.seconds for cost in costs), min(cost.cpu_seconds for cost in costs)
    return Cost(seconds, max(cost.megabytes for cost in costs), cpu_seconds)


def column(path: Path, name: str) -> Floats:
    with path.open(newline="") as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)])


def within(path: Path, names: Sequence[str], relative: float) -> Expected:
    columns = {name: column(path, name) for name in names}
    return {name: (values, relative * np.abs(values)) for name, values in columns.items()}


def sampled(setup: Setup, *names: str) -> Expected:
    """Each output and its interval's ends, within five standard errors of a difference of two independent runs."""
    expected: Expected = {}
    for name in names:
        parts = {name + end: column(setup.results / "results.csv", name + end) for end in ("", "_low", "_high")}
        error = (parts[f"{name}_high"] - parts[f"{name}_low"]) / (2 * 1.96)
        expected |= {part: (values, 5 * np.sqrt(2) * error) for part, values in parts.items()}
    return expected


def check(expected: Expected, answers: Answers) -> None:
    for name, (ours, allowed) in expected.items():
        theirs = np.ravel(answers[name])
        if theirs.shape != ours.shape:
            raise WrongAnswer(f"{name} has {ours.size} values from airlife, and {theirs.size} to compare them with")
        for row in np.flatnonzero(~(np.abs(theirs - ours) <= allowed)):
            raise WrongAnswer(f"{name}, row {row + 1}: airlife has {ours[row]} ± {allowed[row]:.2g}, not {theirs[row]}")


def show_time(seconds: float) -> str:
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))
    unit, size = next((unit for unit in units if seconds >= 0.9995 * unit[1]), ("ns", 1e-9))
    return f"{seconds / size:.3g} {unit}"


def judge(title: str, cost: Cost, seconds: float | None = None, megabytes: float | None = None) -> Finding:
    targets = ([show_time(seconds)] if seconds else []) + ([f"{megabytes:.0f} MB"] if megabytes else [])
    is_met = cost.seconds <= (seconds or np.inf) and cost.megabytes <= (megabytes or np.inf)
    return Finding(title, f"{show_time(cost.seconds)}, {cost.megabytes:.0f} MB", ", ".join(targets), is_met)
