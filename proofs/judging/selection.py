"""From the papers, ids and files that a user names to the claims meant."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import replace

from ...numeric.files.options import Notify, warn
from ...symbolic.errors import InputError
from ..catalogue import PAPERS, find_claim, paper
from ..claim_files import ClaimFile, read_claim_file


def unknown_name(name: str, others: Iterable[str] = ()) -> InputError:
    known = [*others, *(claim.id for each in PAPERS for claim in paper(each).claims)]
    wanted = name.lower()
    containing = [x for x in known if wanted in x.lower()]
    containing.sort(key=lambda x: (not x.endswith(f":{wanted}"), len(x)))
    nearest = dict.fromkeys([*containing[:5], *difflib.get_close_matches(wanted[:100], known)])
    advice = f"try {', '.join(nearest)}" if nearest else "`frobenius verify` lists the ids"
    return InputError(f"{name[:100]!r} is not known: {advice}")


def manuscript_among(targets: Iterable[str | os.PathLike[str]]) -> str | None:
    names = [os.fspath(target) for target in targets]
    if not any(name.lower().endswith((".tex", ".ltx")) for name in names):
        return None
    if len(names) > 1:
        raise InputError("verify a manuscript alone, by its main file: its \\input is followed")
    return names[0]


def select(
    targets: Iterable[str | os.PathLike[str]], encoding: str | None = None, notify: Notify = warn
) -> list[ClaimFile]:
    """Each file or paper once, cut down to the ids named and their corrections."""
    files: dict[tuple[str, bool], ClaimFile] = {}
    ids: set[str] = set()
    for target in list(targets) or PAPERS:
        name = os.fspath(target)
        claim = find_claim(name) if isinstance(target, str) else None
        if claim or target in PAPERS:
            whole = paper(name.partition(":")[0])
            files[whole.name, True] = whole
            ids.update(x.id for x in ([claim] if claim else whole.claims))
            ids.update([claim.correction] if claim and claim.correction else [])
        elif target is not name or name == "-" or os.path.exists(name) or _is_path(name):
            files[name, False] = read_claim_file(name, encoding, notify)
        else:
            raise unknown_name(name, PAPERS)
    return [
        replace(file, claims=tuple(x for x in file.claims if x.id in ids)) if built_in else file
        for (_, built_in), file in files.items()
    ]


def _is_path(name: str) -> bool:
    return name.lower().endswith(".toml") or "/" in name or os.sep in name
