"""A folder for each paper: `claims.toml` states its claims, and `*.proofs` holds the scripts."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from ..claim_files import ClaimFile, parse_claim_file
from ..claims import Claim

PAPERS = ("travaglia", "trench", "noschese", "eberle", "salahub", "beyond")


# Results beyond a paper are stated in its `beyond.toml`, with that paper's definitions.
_EXTENDED = ("noschese", "eberle", "trench", "travaglia")


def _read(name: str, part: str = "claims") -> ClaimFile:
    text = files(__package__).joinpath(name, f"{part}.toml").read_text(encoding="utf-8")
    return parse_claim_file(text, name if part == "claims" else part, built_in=True)


def script_files() -> list[tuple[Traversable, str]]:
    """Every file of scripts in a fixed order, each with the paper whose definitions it sees."""
    return [
        (file, name)
        for name in PAPERS
        if name != "beyond"
        for file in sorted(files(__package__).joinpath(name).iterdir(), key=lambda f: f.name)
        if file.name.endswith(".proofs")
    ]


@cache
def paper(name: str) -> ClaimFile:
    if name != "beyond":
        return _read(name)
    claims = (
        replace(claim, definitions=paper(source).definitions + claim.definitions)
        for source in _EXTENDED
        for claim in _read(source, "beyond").claims
    )
    about = ("Beyond the papers", "Results that are not in the papers")
    return ClaimFile(name, *about, tuple(claims), built_in=True)


@cache
def _extensions() -> dict[str, str]:
    return {claim.id: name for name in _EXTENDED for claim in _read(name, "beyond").claims}


def underlying_paper(claim_id: str) -> str:
    """The paper whose definitions and lemmas a catalogue claim stands on."""
    return _extensions().get(claim_id) or claim_id.partition(":")[0]


def find_claim(claim_id: str) -> Claim | None:
    name = claim_id.partition(":")[0]
    claims = paper(name).claims if name in PAPERS else ()
    return next((claim for claim in claims if claim.id == claim_id), None)
