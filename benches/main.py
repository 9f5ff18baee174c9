"""Runs airlife and its peers side by side, checks that they agree, and prints Markdown tables.

The exit status is 1 if an answer is wrong. A missed target is only printed, since times depend on the machine.
"""

import argparse
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from harness import Cost, Expected, Setup, WrongAnswer, best, check, run_airlife, show_time, timed
from jobs import MEASUREMENTS, RACES

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent / "target"
RUNS_IN_TURN = 2


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def verdict(setup: Setup, is_met: bool) -> str:
    return "not judged" if setup.scale != 1 else "met" if is_met else "**missed**"


def run_peer(name: str, index: int, setup: Setup, expected: Expected) -> Cost:
    exchange = setup.folder / "peer.pickle"
    exchange.write_bytes(pickle.dumps((name, index, setup)))
    # The peers spread their own work over the threads.
    threads = {"POLARS_MAX_THREADS": str(setup.threads), "OPENBLAS_NUM_THREADS": "1"}
    whole = timed([sys.executable, "-B", HERE / "peer.py", exchange], setup.folder, 0, **threads)
    seconds, answers = pickle.loads(exchange.read_bytes())
    check(expected, answers)
    return Cost(seconds, whole.megabytes)


def race_rows(name: str, setup: Setup) -> Iterator[list[object]]:
    race, turn = RACES[name], replace(setup, repeats=RUNS_IN_TURN)
    study, items, rounds = race.study(setup), race.items(setup), []
    # In turns, so that a busy spell of the machine does not fall on one program alone.
    for _ in range(setup.repeats):
        own, expected = run_airlife(turn, study), race.expected(setup)
        rounds.append([own, *(run_peer(name, index, turn, expected) for index in range(len(race.peers)))])
    ours, *others = map(best, zip(*rounds, strict=True))
    for peer, theirs in zip(race.peers, others, strict=True):
        ratio, each = theirs.seconds / ours.seconds, [show_time(cost.seconds / items) for cost in (ours, theirs)]
        judged = f"{peer.target:g}×, {verdict(setup, ratio >= peer.target)}"
        memory = f"{ours.megabytes:.0f}, {theirs.megabytes:.0f}"
        yield [race.title, setup.threads, each[0], peer.name, each[1], f"{ratio:.3g}×", judged, memory]


def measurement_rows(name: str, setup: Setup) -> Iterator[list[object]]:
    for finding in MEASUREMENTS[name](setup):
        judged = f"{finding.target}, {verdict(setup, finding.is_met)}" if finding.target else "none"
        yield [finding.title, finding.measured, judged]


def print_rows(name: str, rows: Iterator[list[object]]) -> bool:
    try:
        for row in rows:
            print_row(*row)
    except WrongAnswer as wrong:
        print(f"{name}: {wrong}", file=sys.stderr)
        return False
    return True


def main() -> int:
    names = [*RACES, *MEASUREMENTS]
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("--jobs", nargs="+", choices=names, default=names, metavar="JOB", help=", ".join(names))
    parser.add_argument("--threads", nargs="+", type=int, default=[1, 2], help="airlife alone uses the last (1 2)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every job's size; only 1 is judged")
    parser.add_argument("--repeats", type=int, default=3, help="the best of so many turns counts (3)")
    parser.add_argument("--binary", type=Path, help="by default a release build is made")
    options = parser.parse_args()
    if min(options.scale, options.repeats, *options.threads) <= 0:
        parser.error("--threads, --scale and --repeats must be above 0")
    if options.binary is None:
        subprocess.run(["cargo", "build", "--release", "--locked", "--target-dir", TARGET], cwd=HERE, check=True)
    binary = (options.binary or TARGET / "release" / "airlife").resolve()
    races, measurements = ([name for name in options.jobs if name in jobs] for jobs in (RACES, MEASUREMENTS))
    # Not the system's temporary folder, which may be in memory, where fsync is free.
    with tempfile.TemporaryDirectory(dir=TARGET / "bench") as folder:
        setup, agreed = Setup(binary, Path(folder), options.threads[-1], options.scale, options.repeats), []
        if races:
            print_header("job", "threads", "airlife, an item", "peer", "an item", "ratio", "target", "peak MB")
        for name in races:
            agreed += [print_rows(name, race_rows(name, replace(setup, threads=count))) for count in options.threads]
        if measurements:
            print_header(f"airlife with --threads {setup.threads}", "measured", "target")
        agreed += [print_rows(name, measurement_rows(name, setup)) for name in measurements]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
