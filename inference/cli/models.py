"""`schottky-bayes models`: the barrier models and the components, with their parameters."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from schottky_bayes.physics.component import Component
    from schottky_bayes.physics.model import Model
    from schottky_bayes.priors.parameters import Parameter

_PIPE_WIDTH = 120


@click.command("models")
@click.argument("names", metavar="[NAME]...", nargs=-1)
def command(names: tuple[str, ...]) -> None:
    """List the barrier models and the components that a contact is built from.

    A contact is one barrier model and any components, as in gaussian+poole-frenkel. With a NAME,
    this shows that part in full, with the reason for each prior.

    \b
    Example:
      schottky-bayes models patches recombination
    """
    from schottky_bayes.errors import unknown_name
    from schottky_bayes.physics.component import KINDS
    from schottky_bayes.physics.model import Model
    from schottky_bayes.physics.registry import all_parts, built_in_parameters
    from schottky_bayes.report.console import new_console

    parts = all_parts()
    wanted = [name for given in names for name in given.split("+")]
    for name in wanted:
        if name not in parts:
            raise unknown_name("model or component", name, parts)
    console = new_console(_PIPE_WIDTH)
    for name in wanted:
        _print_part(console, parts[name], reasons=True)
    for kind in () if names else (Model, *KINDS):
        console.rule(f"{kind.kind.capitalize()}s", characters="=", align="left", style="bold")
        for part in parts.values():
            if isinstance(part, kind):
                _print_part(console, part, reasons=False)
    always = [built_in_parameters()[name] for name in ("phi_b", "r_s", "r_sh")]
    _print_section(
        console,
        "Free in every contact",
        {"With C-V": "doping and c_stray as well"},
        _parameter_table(always, bool(names)),
    )


def _print_part(console: "Console", part: "Model | Component", *, reasons: bool) -> None:
    from schottky_bayes.physics.registry import built_in_parameters

    own = [
        built_in_parameters()[e] if isinstance(e, str) else e
        for e in (*part.parameters, *part.optional)
    ]
    sources = (re.sub(r"(\d{4})$", r" \1", key).capitalize() for key in part.references)
    facts = {
        "What": part.summary,
        "Assumes": part.assumptions,
        "Data": part.data,
        "Constants": ", ".join(part.needs),
        "Optional": ", ".join(part.optional_names),
        "Sources": ", ".join(sources),
    }
    _print_section(console, part.name, facts, _parameter_table(own, reasons) if own else None)


def _print_section(
    console: "Console", title: str, facts: dict[str, str], parameters: "Table | None"
) -> None:
    from rich.padding import Padding
    from rich.table import Table

    from schottky_bayes.escape import printable

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    for label, text in facts.items():
        if text:
            grid.add_row(label, printable(text))
    console.print(title, style="bold")
    for table in (grid, parameters):
        if table is not None:
            console.print(Padding(table, (0, 0, 1, 2), expand=False))


def _parameter_table(parameters: "Iterable[Parameter]", reasons: bool = False) -> "Table":
    from rich.table import Table

    from schottky_bayes.escape import printable

    table = Table(box=None, padding=(0, 2, 0, 0), header_style="dim")
    table.add_column("parameter", no_wrap=True)
    for heading in ("unit", "default prior", "meaning"):
        table.add_column(heading, overflow="fold")
    for parameter in parameters:
        meaning = (
            f"{parameter.meaning}. Prior: {parameter.reason}" if reasons else parameter.meaning
        )
        cells = (parameter.name, parameter.unit, str(parameter.prior), meaning)
        table.add_row(*map(printable, cells))
    return table
