"""A MkDocs hook: a page for each barrier model and component, made from its file.

If there is a file `docs/notes/NAME.md`, its text follows the equation.
"""

import math
import re
from collections.abc import Iterable, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files
from pybtex.database import parse_string
from pybtex.richtext import Text
from signatures import parameters_of, signature

from schottky_bayes import Model
from schottky_bayes.physics.component import Component
from schottky_bayes.physics.part import Quantity
from schottky_bayes.physics.registry import built_in
from schottky_bayes.posterior.optimise.screen import is_standard
from schottky_bayes.priors import Parameter
from schottky_bayes.priors.parameters import CONSTANTS

_NOTES = Path(__file__).parents[1] / "notes"
_BIBTEX = resources.files("schottky_bayes.report") / "templates" / "references.bib"
_BIBLIOGRAPHY = parse_string(_BIBTEX.read_text(encoding="utf-8"), "bibtex").entries
_PLACE_FIELDS = ("journal", "publisher", "school", "howpublished", "volume", "pages", "year")


def on_files(files: Files, config: Any) -> Files:
    for name, part in built_in().items():
        picture, caption = signature(part)
        files.append(File.generated(config, f"components/{name}.svg", content=picture))
        files.append(File.generated(config, f"components/{name}.md", content=_page(part, caption)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Link the names in the tables of models.md. In the repository, such links would be dead."""
    if page.file.src_uri != "models.md":
        return markdown
    names = "|".join(built_in())
    return re.sub(rf"^\| `({names})` \|", r"| [`\1`](components/\1.md) |", markdown, flags=re.M)


def _page(part: Model | Component, caption: str) -> str:
    notes = _NOTES / f"{part.name}.md"
    contact = part.name if isinstance(part, Model) else f"BARRIER+{part.name}"
    optional = [name for name in part.optional_names if name not in CONSTANTS]
    quantities = {name: Quantity(*facts) for name, facts in part.quantities.items()}
    sections = {
        "Equation": [
            f"$${part.equation}$$",
            notes.read_text(encoding="utf-8") if notes.is_file() else "",
            "The other symbols are [common to all parts](../models.md#symbols), or listed below.",
        ],
        "Assumptions": [part.assumptions],
        "How it looks": [f"![Simulated curves with {part.name}]({part.name}.svg)", caption],
        "The data that show it": [part.data],
        "Physical test": [_physical_test(part)],
        "Parameters": [
            _table(
                ("name", "symbol", "unit", "meaning", "default prior", "reason for the prior"),
                map(_parameter_row, parameters_of(part, optional=True)),
            ),
            *(f"`{name}` is fitted only if you give it a prior." for name in optional),
            f"It uses the constants {_names(part.needs)}." if part.needs else "",
        ],
        "Derived quantities": [
            _table(
                ("name", "symbol", "unit", "meaning"),
                ((f"`{name}`", q.label, q.unit, q.meaning) for name, q in quantities.items()),
            )
        ],
        "Sources": [
            "\n".join(f"- {_citation(key)}" for key in part.references),
            "See [how the equations were checked](../sources.md)." if part.references else "",
        ],
    }
    paragraphs = [
        f"# {part.name}",
        part.summary,
        f"You can name this [{part.kind}](../models.md#{part.kind.replace(' ', '-')}s) with "
        f"`--model {contact}`.",
    ]
    for title, texts in sections.items():
        if any(texts):
            paragraphs += [f"## {title}", *filter(None, texts)]
    return "\n\n".join(paragraphs)


def _physical_test(part: Model | Component) -> str:
    link = "[establishes](../analyse.md#the-standing-of-a-mechanism)"
    if not part.physical_test:
        return (
            ""
            if isinstance(part, Component) and is_standard(part)
            else f"It has none, so `analyse` never {link} it."
        )
    ranges = (
        f"- `{name}` is " + (f"{low:g} to {high:g}" if high < math.inf else f"at least {low:g}")
        for name, (low, high) in part.physical_test.items()
    )
    return "\n".join([f"`analyse` {link} it only if these hold, in the units below:", "", *ranges])


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _parameter_row(parameter: Parameter) -> Sequence[str]:
    prior = f"`{parameter.prior}`"
    if parameter.per_area_prior:
        prior += f", or `{parameter.per_area_prior}` for current densities"
    facts = (parameter.label, parameter.unit, parameter.meaning, prior, parameter.reason)
    return f"`{parameter.name}`", *facts


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rows = list(rows)
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _citation(key: str) -> str:
    entry = _BIBLIOGRAPHY[key]
    authors = (
        " ".join([*person.bibtex_first_names, *person.last_names])
        for person in entry.persons.get("author", ())
    )
    place = (entry.fields[field] for field in _PLACE_FIELDS if field in entry.fields)
    latex = ", ".join([*authors, f"*{entry.fields['title']}*", *place])
    doi = entry.fields.get("doi")
    link = f" [doi:{doi}](<https://doi.org/{doi}>)" if doi else ""
    return f"{Text.from_latex(latex)}.{link}"
