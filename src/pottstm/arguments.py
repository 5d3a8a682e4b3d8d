"""Checks on the names and whole numbers that callers pass."""

import operator
from collections.abc import Collection, Mapping

from pottstm.errors import InputError


def whole_number(value: object, name: str, least: int | None = None) -> int:
    """Return `value` as an int, or explain why it cannot be the `name`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"the {name} must be a whole number such as 4, not {value!r}")
    number = operator.index(value)
    if number.bit_length() > 1000:
        raise InputError(f"the {name} has hundreds of digits; give a smaller one")
    if least is not None and number < least:
        raise InputError(f"the {name} must be at least {least}, not {number}")
    return number


def one_of(
    text: object, kind: str, names: Collection[str], aliases: Mapping[str, str] | None = None
) -> str:
    """Return the member of `names` that `text` spells, in any case, or suggest the nearest."""
    spellings = {name: name for name in names} | dict(aliases or {})
    word = text.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(text, str) else ""
    if word in spellings:
        return spellings[word]
    from difflib import get_close_matches

    close = get_close_matches(word, spellings, n=1)
    guess = f"did you mean {spellings[close[0]]}? Choose" if close else "choose"
    raise InputError(f"unknown {kind} {text!r}: {guess} from {', '.join(names)}")


def yes_or_no(value: object, name: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r:.40}")
    return bool(value)
