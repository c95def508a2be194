"""What the files of cases, answers, claims and sweeps share: exact JSON, and a format number."""

import json
from typing import Any

from ...symbolic.errors import InputError
from . import limits
from .options import shown


def parse_json(text: str) -> Any:
    """The value of a JSON text, in which decimals and very long integers stay strings.

    >>> parse_json("[1, 0.1]")
    [1, '0.1']
    """

    def whole(digits: str) -> int | str:
        return int(digits) if len(digits) < 100 else digits

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError("an object has the same key twice")
        return found

    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(
            text, parse_float=str, parse_constant=str, parse_int=whole, object_pairs_hook=unique
        )
    except RecursionError:
        raise limits.LimitError("the nesting", limits.NESTING) from None
    except json.JSONDecodeError as error:
        place = shown(text[error.pos : error.pos + 50].partition("\n")[0])
        raise InputError(f"this is not valid JSON: {error}, at {place}") from None


def check_format_number(found: object, known: int) -> None:
    """Refuse a file of another format. Tools that copy JSON may turn 1 into "1" or 1.0."""
    if (number := str(found).removesuffix(".0")) == str(known):
        return
    if number.isdecimal():
        raise InputError(f"format {number:.20} needs a later release; this one reads {known}")
    raise InputError(f"the format must be a number, such as {known}, not {shown(number)}")
