"""What an author says in `% frobenius` comments, and what the prose lets us infer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...symbolic.errors import InputError
from ..latex import declarations as d
from ..latex.layout import parts_of
from ..latex.setting import Setting, free_names
from ..latex.tex.atoms import atoms_of
from ..latex.tex.tokens import Token
from ..latex.tex.vocabulary import is_latex


def after_comment(setting: Setting, word: str, text: str, tokens: d.Tokeniser) -> Setting:
    """Raises InputError unless each of its parts, which semicolons divide, can be read."""
    for part in filter(str.strip, d.outside(";", text)) if text else [""]:
        before = setting
        if word == "var":
            setting = d.declared(setting, part, tokens)
        elif word == "define":
            setting = d.defined(setting, part, tokens)
        elif is_latex(part):
            reading = d.supposed(
                setting, parts_of(atoms_of(tokens(part)), supposed=True), infer=True
            )
            setting = replace(reading.setting, doubts=(*setting.doubts, *reading.guesses))
        else:
            setting = replace(setting, given=(*setting.given, part.strip()))
        _check(before, setting)
    return setting


def _check(before: Setting, after: Setting) -> None:
    for entry in (x for name, x in after.entries.items() if before.entries.get(name) is not x):
        scope = after.scope([entry.name])
        if entry.parameters == ():
            scope.term(entry.name)
    for text in set(after.given) - set(before.given):
        after.scope(free_names(text)).formula(text)


def after_prose(setting: Setting, tokens: Sequence[Token], only_new: bool) -> Setting:
    """After a formula in the text. One such as "A ∈ ℝ^(m×n)" gives A a type."""
    if not any(token.text in (r"\in", "∈") for token in tokens):
        return setting
    with suppress(InputError):
        for entry in d.memberships(setting, atoms_of(list(tokens))):
            old = setting.entries.get(entry.name)
            if old is None or (old.origin == "inferred" and not only_new):
                new = setting.stating(entry)
                _check(setting, new)
                setting = new
    return setting
