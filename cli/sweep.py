"""`frobenius sweep`: one question at every point of a grid, resumably."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .failures import BROKE_DOWN, FAILED, UNDECIDED
from .terminal import note, print_json, progress
from .verdict_output import AsJson

if TYPE_CHECKING:
    from ..proofs.sweep.question import Point, Question
    from ..proofs.sweep.running import Sweep

sweep = typer.Typer(
    no_args_is_help=True,
    help="""Certify a conjecture or a claim at every point of a grid.

    Results are written as they arrive, and the same command resumes an interrupted sweep.
    Exit status: 0 it holds on the whole grid, 1 a counterexample, 2 bad input, 3 some point is
    undecided, 4 some point ended in an error.
    """,
)

_POINTS_SHOWN = 10

MinN = Annotated[int, typer.Option("--min-n", metavar="N", help="The least order.")]
MaxN = Annotated[int, typer.Option("--max-n", metavar="N", help="The greatest order.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The file to write and resume.  [default: sweep-*.jsonl]"),
]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes.  [default: one for each core]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster with this scheduler.")
]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Leave a point undecided after this long.")
]


@sweep.command()
def conjecture(
    min_n: MinN = 2,
    max_n: MaxN = 256,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    as_json: AsJson = False,
) -> None:
    """Is min-norm's eigenvalue 1 simple and the largest, for every even n and every r?"""
    from ..proofs.sweep.journal import record
    from ..proofs.sweep.travaglia import Conjecture, closest_call, conjecture_points

    run = _Run(out or Path("sweep-conjecture.jsonl"), jobs, scheduler, timeout, as_json)
    result = run.start(Conjecture(), conjecture_points(min_n, max_n))
    closest = closest_call(result.findings)
    if closest and not as_json:
        ((low, high),) = closest[1].values.values()
        print(f"largest second eigenvalue: between {low} and {high}, at {_place(closest[0])}")
    run.finish(result, {"largest_second_eigenvalue": closest and record(*closest)})


@sweep.command()
def quarter(
    min_n: MinN = 16,
    max_n: MaxN = 4096,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    as_json: AsJson = False,
) -> None:
    """Follow min-norm at r = n/4 as n doubles, and estimate its limits."""
    from ..proofs.sweep.journal import record
    from ..proofs.sweep.travaglia import QuarterBand, estimate_limits, quarter_points

    run = _Run(out or Path("sweep-quarter.jsonl"), jobs, scheduler, timeout, as_json)
    result = run.start(QuarterBand(), quarter_points(min_n, max_n))
    limits = estimate_limits(result.findings)
    if not as_json:
        _print_quarter_table(result, limits)
    estimates = {
        name: {"estimate": f"{limit:.9f}", "last_change": f"{change:.1e}"}
        for name, (limit, change) in limits.items()
    }
    rows = [record(*pair) for pair in result.findings]
    run.finish(result, {"rows": rows, "estimated_limits": estimates})


# A statement may start with a minus sign, and an h in it must not then be read as -h.
@sweep.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
def claim(
    statement: Annotated[str, typer.Argument(metavar="CLAIM", help="As for `frobenius check`.")],
    var: Annotated[
        list[str] | None, typer.Option(metavar='"n, p: integer"', help="Declare variables.")
    ] = None,
    given: Annotated[
        list[str] | None, typer.Option(metavar="CONDITION", help="Skip points where it is false.")
    ] = None,
    grid: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUES", help="Such as n=1..100, x=0..1:1/8 or p=2,3,5."),
    ] = None,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = 30,
    as_json: AsJson = False,
) -> None:
    """Test your own claim at every point of a grid."""
    from ..proofs.sweep.journal import fingerprint
    from ..proofs.sweep.users_claim import UsersClaim

    question = UsersClaim(statement, tuple(var or ()), tuple(given or ()))
    path = out or Path(f"sweep-claim-{fingerprint(question.identity())}.jsonl")
    run = _Run(path, jobs, scheduler, timeout, as_json)
    run.finish(run.start(question, question.points(grid or ())), {})


@dataclass(frozen=True)
class _Run:
    path: Path
    jobs: int | None
    scheduler: str | None
    timeout: float | None
    as_json: bool

    def start(self, question: "Question", points: Sequence["Point"]) -> "Sweep":
        from ..proofs.sweep.running import run_sweep

        try:
            with progress(len(points)) as show:
                return run_sweep(
                    question,
                    points,
                    self.path,
                    jobs=self.jobs,
                    scheduler=self.scheduler,
                    timeout=self.timeout,
                    on_progress=lambda done: show(done, ""),
                )
        except (KeyboardInterrupt, ConnectionError):
            note(f"the results so far are in {self.path}; the same command resumes the sweep")
            raise

    def finish(self, result: "Sweep", extras: Mapping[str, object]) -> None:
        from ..proofs.sweep.journal import record
        from ..proofs.sweep.question import Outcome, spelled

        counts = result.counts
        refuting = [pair for pair in result.findings if pair[1].outcome.refutes]
        unsettled = [pair for pair in result.findings if not pair[1].outcome.is_final]
        if self.as_json:
            summary = {
                "verdict": result.verdict,
                "counterexample": spelled(refuting[0][0]) if refuting else None,
                "points": str(len(result.findings)),
                "resumed": str(result.resumed),
                "counts": {outcome.value: str(counts[outcome]) for outcome in Outcome},
                "counterexamples": [record(*pair) for pair in refuting],
                "unsettled": [record(*pair) for pair in unsettled],
                "file": str(self.path),
            }
            print_json({**summary, **extras})
        else:
            for group in (refuting, unsettled):
                for point, finding in group[:_POINTS_SHOWN]:
                    reason = f": {finding.message}" if finding.message else ""
                    print(f"{finding.outcome} at {_place(point)}{reason}")
                if len(group) > _POINTS_SHOWN:
                    print(f"and {len(group) - _POINTS_SHOWN} more, listed in the file")
            tally = ", ".join(
                f"{outcome} {counts[outcome]}" for outcome in Outcome if counts[outcome]
            )
            print(f"{result.verdict} on a grid of {len(result.findings)}: {tally}")
            resumed = f" ({result.resumed} were there already)" if result.resumed else ""
            print(f"results: {self.path}{resumed}")
        if refuting:
            raise typer.Exit(FAILED)
        if unsettled:
            raise typer.Exit(BROKE_DOWN if counts[Outcome.ERROR] else UNDECIDED)


def _place(point: "Point") -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())


def _print_quarter_table(result: "Sweep", limits: Mapping[str, tuple[float, float]]) -> None:
    known = [(point["n"], finding.values) for point, finding in result.findings if finding.values]
    if not known:
        return
    rows = [["n", *known[0][1]]]
    rows += [[str(n), *(f"{float(low):.10f}" for low, _ in values.values())] for n, values in known]
    if limits:
        found = [limits.get(name) for name in known[0][1]]
        rows.append(["estimated limit", *(f"{e[0]:.7f}" if e else "not settling" for e in found)])
        rows.append(["its last change", *(f"{e[1]:.0e}" if e else "" for e in found)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
