"""What a reader has to tell the user, gathered as it goes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Self

from schottky_bayes.errors import InputError


class NotACurve(InputError):
    """A table that holds no sweep. It is passed over if its file holds another that does."""


class Remark(str):
    """A note or a warning of the reader. To a user it is a sentence, and to us a finding."""

    code: str
    where: str
    """The file, and the place in it, with which the sentence begins."""

    def __new__(cls, text: str, code: str = "data", where: str = "") -> Self:
        remark = super().__new__(cls, text)
        remark.code, remark.where = code, where
        return remark

    @classmethod
    def of(cls, text: str) -> "Remark":
        """Users may put plain sentences of their own into a data set."""
        return text if isinstance(text, Remark) else cls(text)


@dataclass(frozen=True)
class Remarks:
    """Notes and warnings in the order made, each once."""

    notes: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)

    def note(self, where: str, text: str, code: str = "data") -> None:
        self.notes[Remark(f"{where}: {text}", code, where)] = None

    def warn(self, code: str, where: str, text: str) -> None:
        self.warnings[Remark(f"{where}: {text}", code, where)] = None

    def extend(self, other: "Remarks") -> None:
        self.notes.update(other.notes)
        self.warnings.update(other.warnings)


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def quoted(text: str) -> str:
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def listing(items: Iterable[object], most: int = 8) -> str:
    shown = [str(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (" and more" if len(shown) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
