"""For authors of proofs: `python -m frobenius.proofs.search NAME...` says where a script stops.

A name is a lemma, a claim, or the start of several. Each is searched afresh; what it cites may
come from the cache.
"""

import logging
import sys
import time

from ...symbolic.errors import InputError
from ..catalogue import PAPERS, paper
from .library import lemma_names, result
from .outline import NoProofError
from .prover import Prover


def _report(name: str) -> bool:
    start = time.process_time()
    try:
        steps = len(Prover().search(result(name)).theorem.steps)
    except (NoProofError, InputError) as error:
        print(f"FAILED {name}: {error}")
        leads = list(dict.fromkeys(getattr(error, "leads", ())))
        for hypothesis in leads[-1].hypotheses if leads else ():
            print(f"    known: {hypothesis!r:.300}")
        for lead in leads[:4] + leads[4:][-1:]:
            cases = [h for h in lead.hypotheses if h not in leads[-1].hypotheses]
            print(
                f"  open: {lead.conclusion!r:.1500}"
                + (f"\n    where {cases!r:.500}" if cases else "")
            )
        return False
    print(f"ok {name}: {steps} steps, {time.process_time() - start:.2f} s")
    return True


def _matching(start: str) -> list[str]:
    papers = [name for name in PAPERS if start.partition(":")[0] == name]
    claims = [c.id for name in papers for c in paper(name).claims if c.expected == "proved"]
    names = lemma_names() + claims
    return (
        [start] if start in names else [name for name in names if name.startswith(start)] or [start]
    )


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s", stream=sys.stdout)
    sys.setrecursionlimit(10_000)
    outcomes = [_report(name) for start in sys.argv[1:] or [""] for name in _matching(start)]
    sys.exit(0 if all(outcomes) else 1)
