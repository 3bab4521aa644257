"""Telling the rows that are records from units, totals and remarks."""

import re

from specgen.importers import limits
from specgen.importers.histories.dates import is_spreadsheet_serial, looks_like_date
from specgen.importers.histories.impact import keyword
from specgen.importers.histories.spreadsheets.columns import is_blank
from specgen.importers.histories.spreadsheets.table import Row, Table
from specgen.support.messages import quoted

_SUMMARY = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt|average|mean|count)\b")


def split_rows(table: Table, start_columns: list[int]) -> tuple[list[Row], list[Row]]:
    """Return the records, and the other rows. A row that may be a damaged record is an error."""
    records: list[Row] = []
    others: list[Row] = []
    width = len(table.header.cells)
    for row in table.rows():
        start = row.cells[start_columns[0]]
        if _is_other_row(row, start, is_first=not records and not others):
            others.append(row)
        elif any(row.cells[width:]):
            text = f"this row has more cells than the header; put text with {table.separator!r} in quotes"
            raise table.file.error(row.line, text)
        elif is_blank(start):
            name = quoted(table.header.cells[start_columns[0]])
            raise table.file.error(row.line, f"this row has no {name}; fill it in, or remove the row")
        elif len(records) == limits.RECORDS:
            raise table.file.error(
                row.line, f"the file is over the limit of {limits.RECORDS:,} records; split it"
            )
        else:
            records.append(row)
    return records, others


def _is_other_row(row: Row, start: str, is_first: bool) -> bool:
    if row.cells[0].startswith("# "):
        return True
    if start[:1].isdigit() and (looks_like_date(start) or is_spreadsheet_serial(start)):
        return False
    filled = [cell for cell in row.cells if cell]
    if len(filled) == 1:  # a remark, unless it is a record with another separator
        return not re.search(r"[,;|\t] ?\d+[./-]\d", filled[0])
    is_units = is_first and not any(re.search(r"\d\d", cell) for cell in filled)
    return is_units or (bool(_SUMMARY.match(keyword(filled[0]))) and not looks_like_date(start))
