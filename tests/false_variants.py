"""False statements that differ from a catalogue claim in one place."""

import ast
from dataclasses import dataclass, replace
from pathlib import Path

from frobenius.proofs.catalogue import find_claim
from frobenius.proofs.language.parser import Definition
from frobenius.proofs.language.syntax import read


def on_one_line(text):
    return ast.unparse(read(text).tree)


@dataclass(frozen=True)
class Variant:
    """A row of `cases/false-variants.tsv`."""

    id: str
    kind: str
    place: str
    old: str
    new: str
    reason: str = ""

    def _edited(self, text):
        assert self.old in on_one_line(text), self
        return on_one_line(text).replace(self.old, self.new, 1)

    @property
    def claim(self):
        """It keeps the id of the true claim, and so its proof script."""
        claim = find_claim(self.id)
        if self.place == "claim":
            return replace(claim, text=self._edited(claim.text))
        if self.place == "given":
            given = list(claim.given)
            k = [*map(on_one_line, given)].index(self.old)
            given[k] = self.new
            return replace(claim, given=tuple(given))
        definitions = list(claim.definitions)
        k = max(k for k, x in enumerate(definitions) if Definition.parse(x).name == self.place)
        head, _, body = definitions[k].partition("=")
        definitions[k] = f"{head}= {self._edited(body)}"
        return replace(claim, definitions=tuple(definitions))


_LINES = (Path(__file__).parent / "cases" / "false-variants.tsv").read_text().splitlines()
VARIANTS = [Variant(*line.split("\t")) for line in _LINES if not line.startswith("#")]
