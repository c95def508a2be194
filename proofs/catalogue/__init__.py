"""The claims of the papers. `NAME.toml` states them, and `NAME*.proofs` holds the proof scripts."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from ..claim_files import ClaimFile, parse_claim_file
from ..claims import Claim

PAPERS = ("travaglia", "trench", "noschese", "eberle", "salahub", "beyond")


# Results beyond a paper are stated in `beyond-NAME.toml`, with that paper's definitions.
_EXTENDED = ("noschese", "eberle", "trench", "travaglia")


def _read(name: str) -> ClaimFile:
    text = files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    return parse_claim_file(text, name, built_in=True)


@cache
def paper(name: str) -> ClaimFile:
    if name != "beyond":
        return _read(name)
    claims = (
        replace(claim, definitions=paper(source).definitions + claim.definitions)
        for source in _EXTENDED
        for claim in _read(f"beyond-{source}").claims
    )
    about = ("Beyond the papers", "Results that are not in the papers")
    return ClaimFile(name, *about, tuple(claims), built_in=True)


@cache
def _extensions() -> dict[str, str]:
    return {claim.id: name for name in _EXTENDED for claim in _read(f"beyond-{name}").claims}


def underlying_paper(claim_id: str) -> str:
    """The paper whose definitions and lemmas a catalogue claim stands on."""
    return _extensions().get(claim_id) or claim_id.partition(":")[0]


def find_claim(claim_id: str) -> Claim | None:
    name = claim_id.partition(":")[0]
    claims = paper(name).claims if name in PAPERS else ()
    return next((claim for claim in claims if claim.id == claim_id), None)
