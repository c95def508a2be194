"""Run the benchmarks and print Markdown tables. The exit status is 1 if an answer is wrong."""

import argparse
import pkgutil
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

from .harness import MEMORY_LIMIT, Comparison, best_time, hardware, measure_scale


def _row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def _header(*titles: str) -> None:
    print()
    _row(*titles)
    _row(*["---"] * len(titles))


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.2g}×"


def _compare(row: Comparison) -> bool:
    contest = row.prepare()
    (ours, our_answer), (peers, peer_answer) = best_time(contest.ours), best_time(contest.peer)
    difference, ratio = float(contest.difference(our_answer, peer_answer)), peers / ours
    agree = difference <= row.tolerance
    reached = "aim" if ratio >= row.aim else "floor" if ratio >= row.at_least else "neither"
    _row(
        *(row.work, row.peer, _duration(ours), _duration(peers)),
        *(_times(ratio), _times(row.at_least), _times(row.aim), reached),
        f"{difference:.1g}" + ("" if agree else " (THE ANSWERS DISAGREE)"),
    )
    return agree


def _scale(module: ModuleType, index: int) -> bool:
    line = module.SCALES[index]
    cells, all_right = [], True
    for size in (line.size, line.size // 10):
        seconds, peak, right = measure_scale(module.__name__, index, size)
        memory = f"{peak / 2**20:.0f} MiB" + (" (over 1 GiB)" if peak >= MEMORY_LIMIT else "")
        cells += [f"{size:,}" + ("" if right else " (WRONG ANSWER)"), _duration(seconds), memory]
        all_right &= right
    _row(line.work, *cells)
    return all_right


def main() -> int:
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    known = [name for name in found if name not in ("__main__", "harness")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument("--only", choices=["peers", "scale"], help="print one table")
    options = parser.parse_args()
    names = [name.replace("-", "_") for name in options.names] or known
    if unknown := sorted(set(names) - set(known)):
        parser.error(f"no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    modules = [import_module(f".{name}", __package__) for name in names]
    rows = [row for module in modules for row in getattr(module, "COMPARISONS", ())]
    lines = [(module, n) for module in modules for n in range(len(getattr(module, "SCALES", ())))]

    print(hardware())
    right = []
    if rows and options.only != "scale":
        _header("work", "peer", "ours", "peer's", "ratio", "floor", "aim", "met", "difference")
        right += [_compare(row) for row in rows]
    if lines and options.only != "peers":
        _header("work", "size", "time", "peak memory", "a tenth", "time", "peak memory")
        right += [_scale(*line) for line in lines]
    return 0 if all(right) else 1


if __name__ == "__main__":
    sys.exit(main())
