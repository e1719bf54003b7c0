"""The one error that stands for bad input, and help with wording it."""

import difflib
from collections.abc import Iterable, Mapping


class InputError(ValueError):
    """Bad input. The message names the file, the place and the mend."""


def unknown_name(kind: str, name: str, known: Iterable[str], where: str = "") -> InputError:
    """An error for a mistyped name that suggests the nearest one and lists the rest."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    prefix = f"{where}: unknown" if where else "Unknown"
    hint = f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
    return InputError(f"{prefix} {kind} {name!r}.{hint} Choose from: {', '.join(choices)}.")


def all_failed(what: str, reasons: Mapping[str, str]) -> InputError:
    """The error for a task in which every model failed, with a line for each reason."""
    return InputError(what + "".join(f"\n{name}: {why}" for name, why in reasons.items()))
