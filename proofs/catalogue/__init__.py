"""The claims of the papers. `NAME.toml` states them, and `NAME*.proofs` holds the proof scripts."""

from functools import cache
from importlib.resources import files

from ..claim_files import ClaimFile, parse_claim_file
from ..claims import Claim

PAPERS = ("travaglia", "trench", "noschese", "eberle", "salahub", "beyond")


@cache
def paper(name: str) -> ClaimFile:
    text = files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    return parse_claim_file(text, name, built_in=True)


def find_claim(claim_id: str) -> Claim | None:
    name = claim_id.partition(":")[0]
    claims = paper(name).claims if name in PAPERS else ()
    return next((claim for claim in claims if claim.id == claim_id), None)
