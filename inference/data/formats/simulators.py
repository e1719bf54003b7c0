"""The output of simulators: Silvaco ATLAS logs, Sentaurus plot files and SPICE raw files.

A device simulator writes several voltages and currents for each contact. All of them are kept in
the file's order, so that --columns can choose, and those of the swept contact are marked for use.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from schottky_bayes.data import limits
from schottky_bayes.data.formats.cells import Row, number
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.remarks import Remarks, listing, quoted
from schottky_bayes.data.tables.blocks import no_texts
from schottky_bayes.data.tables.finder import Table
from schottky_bayes.data.tables.headings import Heading
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option

_ATLAS_CODES = {"Voltage": 2, "Int. Voltage": 601, "Current": 20}
"""The codes of the first electrode's columns. Those of later electrodes count on from them."""
_OF_A_CONTACT = re.compile(
    r"(?P<contact>.+?) (?:(?P<outer>OuterVoltage|Voltage)|(?P<inner>InnerVoltage|Int\. Voltage)"
    r"|(?P<current>TotalCurrent|(?:Total )?Current))",
    re.IGNORECASE,
)


def tables_in(lines: list[str], options: ReadOptions, where: str, remarks: Remarks) -> list[Table]:
    """The tables, or none if no simulator wrote these lines."""
    head = "\n".join(line.strip() for line in lines[:60] if line.strip())
    if re.match(r"(?i)v (atlas|victory)", head):
        name, tables = "a Silvaco log", [_atlas(lines, options, where, remarks)]
    elif head.startswith("DF-ISE"):
        name, tables = "a Sentaurus plot file", [_sentaurus(lines, options, where, remarks)]
    elif re.search(r"(?m)^Plotname:", head) and re.search(r"(?m)^No\. Variables:", head):
        name, tables = "a SPICE raw file", _spice_raw(lines, options, where)
    else:
        return []
    remarks.note(where, f"read as {name}.")
    return tables


def _table(
    names: list[str],
    line: int,
    numbered: Iterable[tuple[int, str]],
    options: ReadOptions,
    where: str,
    is_whole: bool = True,
) -> Table:
    """A table from a stream of numbers in which each row may run over several lines."""
    limits.check(len(names), limits.MAX_COLUMNS, "columns", where)
    values: list[float] = []
    lines: list[int] = []
    for at, text in numbered:
        for word in text.split():
            if (value := number(word)) is None:
                raise InputError(
                    f"{where}, line {at}: {quoted(word)} is not a real number. Export the sweep "
                    "again, as text."
                )
            values.append(value)
            lines.append(at)
    if not names or len(values) < len(names):
        raise InputError(f"{where}: the file holds no readings. Check that the simulation ran.")
    count, rest = divmod(len(values), len(names))
    if (rest or not is_whole) and options.lines is None:
        raise InputError(
            f"{where}: the file is cut short at line {lines[-1]}. Copy it again once the "
            f"simulation has ended, or give {option('lines', ':')} to read what is there."
        )
    grid = np.reshape(values[: count * len(names)], (count, -1))
    heading = Heading(tuple(names), ((),) * len(names), line)
    table = Table(heading, grid, no_texts(grid), np.array(lines[:: len(names)][:count]))
    first, last = options.line_limits
    table = table.only((table.lines >= first) & (table.lines <= last))
    if not table.lines.size:
        raise InputError(f"{where}: there are no readings on those lines. Check {option('lines')}.")
    return table


def _atlas(lines: list[str], options: ReadOptions, where: str, remarks: Remarks) -> Table:
    """Each line starts with a letter: z temperature, f electrodes, p column codes, d readings."""
    named: dict[str, str] = {}
    codes: list[str] = []
    header: list[Row] = []
    rows: list[tuple[int, str]] = []
    codes_line = 0
    for at, line in enumerate(lines, start=1):
        tag, rest = [*line.split(None, 1), "", ""][:2]
        if tag == "z":
            header.append(Row(at, [f"temperature = {rest.strip()} K"]))
        elif tag == "f":
            for index, electrode in enumerate(re.findall(r'"([^"]*)"', rest)):
                named |= {str(c + index): f"{electrode} {n}" for n, c in _ATLAS_CODES.items()}
        elif tag == "Q" and (match := re.match(r'(\d+)\s+\S+\s+"([^"]*)"', rest)):
            named[match[1]] = match[2]
        elif tag == "p" and not rows:
            codes, codes_line = rest.split()[1:], at
        elif tag == "d":
            if rows and len(rest.split()) != len(codes) and any(lines[at:]):
                raise InputError(
                    f"{where}, line {at}: this row does not have the {len(codes)} columns that "
                    f"line {codes_line} lists. Log each sweep to a file of its own."
                )
            rows.append((at, rest))
    names = [named.get(code, f"code {code}") for code in codes]
    unnamed = [str(index) for index, code in enumerate(codes, start=1) if code not in named]
    if unnamed and not options.columns:
        remarks.warn(
            "unnamed-log-column",
            where,
            f"the log does not name column {listing(unnamed)}, so only its DC sweep is read. If "
            f"one is a capacitance, choose it with {option('columns', 'C=NUMBER')} and give "
            f"{option('frequency')}.",
        )
    table = replace(_table(names, codes_line, rows, options, where), header=tuple(header))
    return _with_swept_contact(table, options, where, remarks)


def _sentaurus(lines: list[str], options: ReadOptions, where: str, remarks: Remarks) -> Table:
    """The Info block lists the columns in quotes, and the Data block holds only numbers."""
    start = next((at for at, line in enumerate(lines) if re.match(r"\s*Data\s*\{", line)), 0)
    info = "\n".join(lines[:start])
    listed = re.search(r'datasets\s*=\s*\[((?:\s*"[^"]*")*)', info)
    if not listed or "xyplot" not in info:
        raise InputError(
            f"{where}: this Sentaurus file holds no curves. Give the .plt file of the simulation."
        )
    body, closed, _ = "\n".join(lines[start:]).partition("{")[2].partition("}")
    names, line = re.findall(r'"([^"]*)"', listed[1]), info[: listed.start()].count("\n") + 1
    if not closed:  # The last number may be cut short too.
        body = body.rstrip("0123456789.Ee+-")
    numbered = enumerate(body.split("\n"), start=start + 1)
    table = _table(names, line, numbered, options, where, bool(closed))
    return _with_swept_contact(table, options, where, remarks)


def _spice_raw(lines: list[str], options: ReadOptions, where: str) -> list[Table]:
    """Each plot lists its variables with their types. Each row starts with its own number."""
    starts = [at for at, line in enumerate(lines) if line.startswith("Plotname:")]
    tables = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        plot = [line.strip() for line in lines[start:end]]
        if "Variables:" not in plot or "Values:" not in plot:
            raise InputError(f"{where}: this SPICE raw file is not text. Save it as ASCII.")
        listed, first = plot.index("Variables:"), plot.index("Values:") + 1
        variables = [
            line.split() for line in plot[listed + 1 : first - 1] if " " in line or "\t" in line
        ]
        rows = [
            (at, line) for at, line in enumerate(plot[first:], start + first + 1) if ":" not in line
        ]
        table = _table(
            ["index", *(v[1] for v in variables)], start + listed + 1, rows, options, where
        )
        tables.append(table)
    return tables


def _with_swept_contact(table: Table, options: ReadOptions, where: str, remarks: Remarks) -> Table:
    """Mark the voltage that is swept and the current or capacitance at the same contact."""
    contacts = _contacts(table.heading.names)
    span = np.ptp(table.values, axis=0)
    # A contact that is driven by a current shows its voltage in the inner column alone.
    voltages = {
        name: max((c[k] for k in ("outer", "inner") if k in c), key=lambda index: span[index] > 0)
        for name, c in contacts.items()
        if "outer" in c or "inner" in c
    }
    if not voltages:
        return table
    swept = max(voltages, key=lambda name: span[voltages[name]])
    roles = {name.lower() for name in contacts}
    if not options.columns and ({"gate", "drain"} <= roles or {"base", "collector"} <= roles):
        raise InputError(
            f"{where}: this is a transistor, with the contacts {listing(map(quoted, contacts))}. "
            f"To read one of its junctions, give {option('columns', 'V=NAME,I=NAME')}. The columns "
            f"are {listing(map(quoted, table.heading.names), 40)}."
        )
    meanings = ["f (Hz)" if name.lower() == "frequency" else "" for name in table.heading.names]
    meanings[voltages[swept]] = "V (V)"
    for key, meaning in (("current", "I (A)"), ("c", "C (F)"), ("a", "G (S)")):
        if key in contacts[swept]:
            meanings[contacts[swept][key]] = meaning
    values = table.values.copy()
    biased = [name for name, at in voltages.items() if name != swept and values[:, at].any()]
    if biased and len(voltages) == 2 and "V" not in dict(options.chosen_columns):
        values[:, voltages[swept]] -= values[:, voltages[biased[0]]]
        remarks.note(where, f"the voltage is that of {quoted(swept)} less {quoted(biased[0])}.")
    elif biased and not options.columns:
        remarks.warn(
            "contact-guessed",
            where,
            f"{quoted(swept)} was taken as the diode's contact, since it is swept furthest, but "
            f"{listing(map(quoted, biased))} is biased too. Choose the columns with "
            f"{option('columns')}.",
        )
    remarks.note(
        where,
        "a two-dimensional simulation is 1 um deep unless its input says otherwise. Its "
        f"{option('area')} is then the width of the contact times 1 um.",
    )
    return replace(table, values=values, heading=replace(table.heading, meanings=tuple(meanings)))


def _contacts(names: Iterable[str]) -> dict[str, dict[str, int]]:
    """For each contact or circuit node, the places of its columns."""
    contacts: dict[str, dict[str, int]] = {}
    for index, name in enumerate(names):
        if (match := _OF_A_CONTACT.fullmatch(name)) and match.lastgroup:
            contact, key = match["contact"], match.lastgroup
        elif match := re.fullmatch(r"v\((.+)\)", name):
            contact, key = match[1], "outer"
        elif match := re.fullmatch(r"([ac])\((.+),\2\)", name):  # The small-signal matrices.
            contact, key = match[2], match[1]
        elif match := re.fullmatch(r"i\(.+,(.+)\)", name):
            contact, key = match[1], "current"
        else:
            continue
        contacts.setdefault(contact, {}).setdefault(key, index)
    return contacts
