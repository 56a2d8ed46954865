"""Reading a sheet of an Excel or OpenDocument workbook."""

from collections.abc import Sequence
from typing import IO, Any

from arena._records.spec import option
from arena._records.table import (
    HEADER_WITHIN_LINES,
    Table,
    header_of_grid,
    name_key,
    table_of_grid,
)
from arena._text import suggest
from arena.exceptions import InputError


def read_workbook(name: str, file: IO[bytes], wanted: Sequence[str], sheet: str | None) -> Table:
    """Without a sheet's name, the one sheet that has the wanted columns is read."""
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError(
            f"{name} is a workbook. To read it, pip install 'calibration-arena[excel]'"
        ) from None
    try:
        book = calamine.CalamineWorkbook.from_filelike(file)
        titles = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        if sheet is not None:
            titles = [_title_meant(name, sheet, titles)]
        sheets = {title: book.get_sheet_by_name(title) for title in titles}
        title = _sheet_with(wanted, sheets, name)
        rows = sheets[title].to_python(skip_empty_area=False)
    except calamine.CalamineError as error:
        raise InputError(f"{name} cannot be read as a workbook: {error}") from error
    return table_of_grid(f"{name}, sheet {title!r}", rows, wanted)


def _title_meant(name: str, sheet: str, titles: list[str]) -> str:
    alike = [title for title in titles if name_key(title) == name_key(sheet)]
    if sheet not in titles and len(alike) != 1:
        raise InputError(f"{name}: there is no sheet {sheet!r}. {suggest(sheet, titles)}")
    return sheet if sheet in titles else alike[0]


def _sheet_with(wanted: Sequence[str], sheets: dict[str, Any], name: str) -> str:
    if not sheets:
        raise InputError(f"{name} is a workbook without a worksheet")
    found = {
        title: header_of_grid(sheet.to_python(nrows=HEADER_WITHIN_LINES), wanted)[1]
        for title, sheet in sheets.items()
    }
    complete = [title for title, count in found.items() if count == len(wanted)]
    if len(complete) > 1:
        raise InputError(
            f"{name}: the sheets {', '.join(map(repr, complete))} all have these columns. "
            f"Pick one with {option('sheet', 'NAME')}"
        )
    return max(found, key=found.__getitem__)
