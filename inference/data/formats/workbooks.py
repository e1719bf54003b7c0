"""From the bytes of an xlsx, xls or ods workbook to rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence

from schottky_bayes.data import limits
from schottky_bayes.data.formats.cells import Row
from schottky_bayes.data.remarks import listing, quoted
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def sheets(content: bytes, chosen: str | int | None, where: str) -> list[tuple[str, list[Row]]]:
    """The name and the rows of each chosen sheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        if content.startswith(_ZIP):
            _check_size(content, where)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        found = []
        cells = 0
        for name in select(names, chosen, where):
            sheet = book.get_sheet_by_name(name)
            height, width = sheet.end or (0, 0)
            cells += (height + 1) * (width + 1)
            limits.check(cells, limits.MAX_CELLS, "cells", where)
            found.append((name, list(_rows(sheet.to_python(skip_empty_area=False)))))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the workbook library is not an Exception.
        raise InputError(
            f"{where}: cannot be opened as a workbook ({quoted(str(error))}). It may be damaged, "
            "cut short, locked by a password or an archive. Save it again as xlsx or CSV."
        ) from None
    return found


def _check_size(content: bytes, where: str) -> None:
    """Refuse before the library allocates: it lays a sheet out as one dense rectangle."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        limits.check(unpacked, limits.MAX_BYTES, "bytes once unpacked", where)
        for member in members:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member.filename):
                limits.check(_xlsx_cells(archive.read(member)), limits.MAX_CELLS, "cells", where)
            elif member.filename == "content.xml":
                limits.check(_ods_cells(archive.read(member)), limits.MAX_CELLS, "cells", where)


def _xlsx_cells(xml: bytes) -> int:
    letters, height = set(), 0
    for cell in re.finditer(rb'c r="([A-Z]{1,3})(\d+)"[^>/]{0,80}>', xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    return height * max(map(_column_number, letters), default=0)


def _ods_cells(xml: bytes) -> int:
    """Rows and cells carry repeat counts, so a few bytes can stand for a billion cells."""
    total = height = width = row = column = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table(-row|-cell)?(\s[^<>]*)?/?>", xml):
        attributes = tag[2] or b""
        repeated = re.search(rb"-repeated\s*=\s*.(\d+)", attributes)
        count = int(repeated[1]) if repeated else 1
        if tag[1] is None:
            total, height, width, row = total + height * width, 0, 0, 0
        elif tag[1] == b"-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes or b"formula" in attributes:
                height, width = row, max(width, column)
    return total + height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def select(names: list[str], chosen: str | int | None, where: str) -> list[str]:
    if chosen is None:
        return names
    lookup = {str(index): name for index, name in enumerate(names, start=1)}
    lookup |= {name.strip().lower(): name for name in names}
    text = str(chosen).lower()
    wanted = [text] if text in lookup else [part.strip() for part in text.split(",")]
    for name in wanted:
        if name not in lookup:
            raise InputError(
                f"{where}: no sheet {quoted(name)}. {option('sheet')} can be one of "
                f"{listing(map(quoted, names), 30)}."
            )
    return list(dict.fromkeys(lookup[name] for name in wanted))


def _rows(grid: Iterable[Sequence[object]]) -> Iterator[Row]:
    for line, cells in enumerate(grid, start=1):
        if any(cell != "" for cell in cells):
            yield Row(line, [_cell(cell) for cell in cells])


def _cell(cell: object) -> str | float:
    return (
        float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)
    )
