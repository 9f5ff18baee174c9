"""The runner's own cost, from one safe-life case to more than it accepts."""

from collections.abc import Iterator

from harness import Finding, Setup, WrongAnswer, judge, run_airlife

ONE_CASE = """
[target]
reliability = 0.999
confidence = 0.90
[analysis.joint]
kind = "safe-life"
distribution = "lognormal"
lives = [24000, 31000, 27500, 19800, 36200]
sigma_log10 = 0.176
"""


def study(cases: int) -> str:
    """A sweep of that many cases, to the nearest hundred."""
    return f"""{ONE_CASE}
[sweep]
"target.confidence" = {{ from = 0.90, to = 0.99, points = {round(cases / 100)} }}
"analysis.joint.sigma_log10" = {{ from = 0.16, to = 0.20, points = 100 }}
"""


def table_of_cases(setup: Setup, rows: int) -> str:
    """As a spreadsheet saves it in much of Europe, with a title and a column that is not read."""
    lines = (f"CP-{row};{0.16 + row % 401 / 1e4:.4f};{1 + row % 7 / 4};frame {row % 60}" for row in range(rows))
    text = "\r\n".join(["Control points;;;", "Point;Scatter;FRF;Where", *lines])
    (setup.folder / "points.csv").write_text(text.replace(".", ","))
    keys = '{ "analysis.joint.sigma_log10" = "Scatter", "analysis.joint.frf" = "FRF" }'
    return f'{ONE_CASE}[cases]\nfile = "points.csv"\nname = "Point"\nset = {keys}\n'


def measure(setup: Setup) -> Iterator[Finding]:
    yield judge("one safe-life case, with reports", run_airlife(setup, ONE_CASE), seconds=0.02)
    for size, seconds, megabytes in ((1000, 1, None), (10_000, None, 300)):
        cases = 100 * setup.scaled(size, 2)
        cost = run_airlife(setup, study(cases))
        if (setup.results / "results.csv").read_bytes().count(b"\n") != cases + 1:
            raise WrongAnswer(f"results.csv does not hold {cases} cases")
        yield judge(f"{cases:,} safe-life cases", cost, seconds, megabytes)
    rows = 100 * setup.scaled(1000, 2)
    yield judge(f"{rows:,} rows of [cases]", run_airlife(setup, table_of_cases(setup, rows)), seconds=1)
    solved = '[solve]\nvary = "analysis.joint.frf"\nbetween = [1, 9]\nuntil = "joint.design_life"\nat_least = 2000\n'
    yield judge(f"{rows // 10:,} cases of [solve]", run_airlife(setup, study(rows // 10) + solved), seconds=1)
    endless = study(10**8) + '"analysis.joint.frf" = { from = 1, to = 2, points = 10_000 }\n'
    cost = run_airlife(setup, endless, status=2, wrapper=["prlimit", "--as=1000000000"])
    yield judge("refusing 1e12 cases, with memory capped at 1 GB", cost, seconds=0.01)
