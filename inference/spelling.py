"""How a message names an option. Each front end spells it in its own way.

A command has flags, Python has keywords and the app has fields. A message calls `option` or
`command`, and gets the spelling of the front end that is running. Text that is stored before it is
shown holds placeholders, which `spelled` fills in.
"""

import re
import string
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import EllipsisType
from typing import TypeAlias

Value: TypeAlias = str | bool | EllipsisType | None
"""What follows an option: text, a switch's setting, `...` for what the user gave, or nothing."""

_COMMANDS = {
    "analyse": "`schottky-bayes analyse`",
    "batch": "`schottky-bayes batch`",
    "fit": "`schottky-bayes fit`",
    "inspect": "`schottky-bayes inspect`",
    "plot": "`schottky-bayes inspect FILE --plot curves.png`",
}
_TABLES = ("fix", "prior", "criteria")
_UNQUOTED = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[A-Z]{3,}|\.\.\.")


class Spelling:
    """The flags of the commands, such as `--v-range=0:`."""

    def option(self, name: str, value: Value) -> str:
        flag = ("--no-" if value is False else "--") + name.replace("_", "-")
        if not isinstance(value, str):
            return flag
        # A value that may begin with a minus sign must be joined to its flag.
        return f"{flag}={value}" if name == "v_range" else f"{flag} {value}"

    def command(self, name: str) -> str:
        return _COMMANDS[name]


@dataclass(frozen=True)
class Keywords(Spelling):
    """The keywords of the Python functions, such as `v_range="0:"`."""

    renamed: Mapping[str, str] = field(default_factory=dict)
    """The options whose argument has another name in the function that was called."""

    def option(self, name: str, value: Value) -> str:
        keyword = self.renamed.get(name, name)
        if not isinstance(value, str):
            return f"{keyword}={'' if value is None else '...' if value is ... else value}"
        if name not in _TABLES:
            return f"{keyword}={_literal(value)}"
        key, equals, entry = value.partition("=")
        return f'{keyword}={{"{key}": {_literal(entry)}}}' if equals else f'{keyword}["{key}"]'


@dataclass(frozen=True)
class Labels(Spelling):
    """The labels of a page's fields. What the page lacks keeps its flag."""

    options: Mapping[str, str]
    commands: Mapping[str, str]

    def option(self, name: str, value: Value) -> str:
        if name not in self.options:
            return super().option(name, value)
        label = f"\u201c{self.options[name]}\u201d"
        return f"{label} {value}" if isinstance(value, str) else label

    def command(self, name: str) -> str:
        return self.commands.get(name) or super().command(name)


def _literal(text: str) -> str:
    return text if _UNQUOTED.fullmatch(text) else f'"{text}"'


_of_call: ContextVar[Spelling | None] = ContextVar("spelling", default=None)
_of_process = Spelling()


def current_spelling() -> Spelling:
    return _of_call.get() or _of_process


def spell_everywhere(spelling: Spelling) -> None:
    """Set the spelling for every thread of a process that one front end owns."""
    global _of_process
    _of_process = spelling


@contextmanager
def spelling_as(spelling: Spelling) -> Iterator[None]:
    token = _of_call.set(spelling)
    try:
        yield
    finally:
        _of_call.reset(token)


def option(name: str, value: Value = None) -> str:
    """`name` is the option's key in study.toml, such as `v_range`."""
    return current_spelling().option(name, value)


def command(name: str) -> str:
    """Where the user can "analyse" the data, "inspect" them, or "plot" them."""
    return current_spelling().command(name)


def placeholder(name: str, value: str) -> str:
    """The placeholder of an option whose value is computed."""
    return f"{{{name}:{literal(value)}}}"


def literal(text: str) -> str:
    """Text of any origin, such as a parameter's name, made safe to stand among placeholders."""
    return text.replace("{", "(").replace("}", ")")


def spelled(template: str) -> str:
    """Fill in placeholders such as `{floor}`, `{v_range:0:}` and `{inspect}`."""
    parts = []
    for text, name, value, _ in string.Formatter().parse(template):
        parts.append(text)
        if name:
            parts.append(command(name) if name in _COMMANDS else option(name, value or None))
    return "".join(parts)
