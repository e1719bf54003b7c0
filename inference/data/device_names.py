"""Check the name of a device and its process variables, as the user gave them."""

import numbers
import re
import unicodedata
from collections.abc import Mapping

from schottky_bayes.errors import InputError

_LONGEST_NAME = 200


def checked_name(name: object, what: str) -> str:
    """The name of a device or of a variable, as it is kept."""
    if isinstance(name, bool) or not isinstance(name, str | numbers.Integral):
        raise InputError(f"{what} must be text, not {name!r}.")
    text = " ".join(unicodedata.normalize("NFC", str(name)).split())
    if not 0 < len(text) <= _LONGEST_NAME or any(
        unicodedata.category(c) in ("Cc", "Cs") for c in text
    ):
        raise InputError(
            f"{what} is {text[:40]!r}. Write 1 to {_LONGEST_NAME} characters, with no control "
            "codes."
        )
    return text


def checked_variables(given: object) -> dict[str, float | str]:
    """Text that reads as a number becomes one. Any other text is a label."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"variables must pair names with values, as in {{ anneal = 400 }}, not {given!r}."
        )
    found: dict[str, float | str] = {}
    for key, value in given.items():
        name = checked_name(key, "The name of a variable")
        text = unicodedata.normalize("NFKC", str(value)).replace("\u2212", "-")
        if re.fullmatch(r"\s*-?[1-9]\d{0,2},\d{3}\s*", text):
            raise InputError(f"The variable {name!r} is {value!r}. Write it without the comma.")
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            found[name] = checked_name(value, f"The value of the variable {name!r}")
            continue
        if not abs(number) < 1e100:
            raise InputError(
                f"The variable {name!r} is {value!r}. Give a finite number or a label."
            )
        found[name] = number
    return found
