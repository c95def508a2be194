"""Claims of which some texts are LaTeX. A typed claim imports nothing more."""

from dataclasses import replace

from ...symbolic.errors import InputError
from ..claims import Claim
from ..language.syntax import MAX_LENGTH
from .tex.vocabulary import is_latex as is_latex


def typed(claim: Claim, force: bool = False, statement: bool = True) -> Claim:
    r"""The claim with every text in the claim language. With `force`, its own text is LaTeX.

    Unless it is a `statement`, that text is a number or a matrix.

    >>> typed(Claim(r"\sin 2\alpha \le 1", ("alpha: real",))).text
    'sin(2*alpha) <= 1'
    """
    written = (claim.text, *claim.declarations, *claim.given, *claim.definitions)
    if claim.computation or not (force or any(map(is_latex, written))):
        return claim
    if (longest := max(map(len, written))) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters, not {longest}")
    from . import declarations as d
    from .layout import parts_of
    from .reading import read_parts
    from .setting import Setting, texts_of
    from .tex.atoms import atoms_of

    setting = Setting(forgets=False)
    for text in claim.definitions:  # sizes may stand on them
        setting = setting if is_latex(text) else d.defined(setting, text)
    for text in claim.declarations:
        setting = d.declared(setting, text)
    for text in filter(is_latex, claim.definitions):
        setting = d.defined(setting, text)
    for text in claim.given:
        if is_latex(text):
            setting = d.supposed(
                setting, parts_of(atoms_of(d.plain_tokens(text)), supposed=True)
            ).setting
        else:
            setting = replace(setting, given=(*setting.given, text))
    text = claim.text
    if force or is_latex(text):
        row = atoms_of(d.plain_tokens(text))
        parts = parts_of(row, setting.defined) if statement else []
        for place, part in enumerate(parts):
            setting, parts[place] = d.abbreviated(setting, part)
        reading = read_parts(setting, parts) if statement else d.read_value(setting, row)
        text, setting = reading.text, reading.setting
    declarations, definitions = texts_of(setting.entries.values())
    read = replace(claim, declarations=declarations, given=setting.given, definitions=definitions)
    return replace(read, text=text, latex=claim.text)
