"""Reading EnergyPlus weather files, also as a spreadsheet saves them.

Rows are placed by their month, day and hour, so their order, their years and their minutes do not matter.
"""

import csv
import re
from pathlib import Path

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import FileError
from ..base.text import decode_lines, printable, read_bytes, to_number
from .sun import HOURS, MONTH_LENGTHS, Place, date_text
from .weather import Weather, mended_weather

MOST_BYTES = 16 * 2**20  # a year of hours is under 3 MB, and one of ten-minute rows under 14
_MOST_HEADER_LINES = 50
_FIELDS = 35
_DATE = {"month": 1, "day": 2, "hour": 3}
_IRRADIANCE = {"global irradiance": 13, "direct irradiance": 14, "diffuse irradiance": 15}
_LEAST_FIELDS = 17  # one past the last that is read, which shows that that one is whole
_DRY_BULB, _DEW_POINT = 6, 7
_PLACE = (("latitude", 6, -90, 90), ("longitude", 7, -180, 180), ("time zone", 8, -12, 14))
_MISSING_IRRADIANCE = 9999
_LEAST_IRRADIANCE = -20  # W/m²: an instrument reads a little under zero at night, and anything lower marks a gap
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_LOCATION = re.compile(r"[\s\"',;|]*LOCATION[\s\"']*?([,;\t|])", re.IGNORECASE)
_GROUPING = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(\D|$))")
_AGAIN = "Download the file again, and do not save it from a spreadsheet"

_Row = tuple[int, list[str]]  # a line's number, and its fields


def read_weather(path: str | Path) -> Weather:
    """Return the year in an EPW file."""
    path = Path(path)
    return parse_weather(read_bytes(path, MOST_BYTES), path.name)


def parse_weather(data: bytes, source: str) -> Weather:
    """Return the year in the bytes of an EPW file, whose name is `source`."""
    if data.startswith(b"PK\x03\x04"):
        raise FileError(source, "it is a zip archive or a workbook", "Unpack it and choose the .epw file inside")
    location, *rest = _rows(decode_lines(data, source), source)
    first = next((index for index, (_, fields) in enumerate(rest) if _is_record(fields)), None)
    if first is None:
        raise FileError(source, "it has no rows of hourly weather", _AGAIN)
    rows = [row for row in rest[first:] if _holds_data(row[1])]
    _require_whole_rows(rows, source)
    table = _Table(rows, source)
    irradiance = np.array([table.column(index, name) for name, index in _IRRADIANCE.items()])
    irradiance[(irradiance >= _MISSING_IRRADIANCE) | (irradiance < _LEAST_IRRADIANCE)] = np.nan
    values = np.vstack([irradiance, table.column(_DEW_POINT)])
    records = _by_hour(values, _hours_of_year(table), _rows_an_hour(rest[:first]), table)
    place = _place(location, source)
    return mended_weather(printable(location[1][1]).strip('" ') or source, source, place, records)


class _Table:
    """The rows of data. Their temperatures show whether the decimal mark is a point or a comma."""

    def __init__(self, rows: list[_Row], source: str) -> None:
        self.rows = rows
        self.source = source
        commas = sum("," in fields[_DRY_BULB] for _, fields in rows)
        self._has_decimal_comma = commas > sum("." in fields[_DRY_BULB] for _, fields in rows)
        self._thousands = re.compile(rf"[1-9]\d{{0,2}}([{'.' if self._has_decimal_comma else ','}])\d{{3}}([.,]\d+)?")

    def column(self, index: int, required: str = "") -> Floats:
        """Return a field's numbers (rows,), with NaN for blanks. Other text is refused if a name is `required`."""
        words = [fields[index] for _, fields in self.rows]
        if not self._has_decimal_comma:
            try:
                return np.array([float(word) for word in words])
            except ValueError:
                pass
        numbers = {word: self._number(word) for word in dict.fromkeys(words)}
        for word, number in numbers.items():
            if required and number is None and word.strip().lower() not in _BLANKS:
                raise self.error(words.index(word), f"its {required} is '{printable(word)[:30]}', which is no number")
        return np.array([numbers[word] for word in words], float)

    def error(self, row: int, cause: str, remedy: str = _AGAIN) -> FileError:
        """Return an error about the row of some index."""
        return FileError(self.source, cause, remedy, self.rows[row][0])

    def _number(self, word: str) -> float | None:
        word = _GROUPING.sub("", word.strip().lstrip("'"))
        if grouped := self._thousands.fullmatch(word):
            word = word.replace(grouped[1], "", 1)
        return to_number(word)


def _rows(lines: list[str], source: str) -> list[_Row]:
    """Return the rows from the LOCATION line on, without blank rows and without empty columns on either side."""
    heads = (_LOCATION.match(line) for line in lines[:_MOST_HEADER_LINES])
    start, head = next(((index, head) for index, head in enumerate(heads) if head), (0, None))
    if head is None:
        raise FileError(source, "it has no LOCATION line, so it is not an EPW file", "Choose an .epw weather file", 1)
    delimiter = head[1]
    indent = head[0].count(delimiter) - 1
    rows = []
    for number, line in enumerate(lines[start:], start + 1):
        try:
            fields = _fields(line.rstrip(",;\t "), delimiter)[indent:]
        except csv.Error as error:
            raise FileError(source, "the line cannot be split into fields", _AGAIN, number) from error
        while fields and not fields[-1].strip():
            fields.pop()
        if fields:
            rows.append((number, fields))
    return rows


def _fields(line: str, delimiter: str) -> list[str]:
    """Split a line. A spreadsheet that took it for one cell has put quotes round the whole."""
    if '"' not in line:
        return line.split(delimiter)
    fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return next(csv.reader(fields, delimiter=delimiter), []) if len(fields) == 1 else fields


def _is_record(fields: list[str]) -> bool:
    return len(fields) > _DEW_POINT and all(to_number(word.lstrip("'")) is not None for word in fields[:4])


def _holds_data(fields: list[str]) -> bool:
    """Return whether a row is a record, even a damaged one, and not a note or a repeated heading."""
    if len(fields) > 2 and fields[0].isdigit() and fields[1].isdigit():
        return True
    return sum(to_number(word.lstrip("'")) is not None for word in fields) > len(fields) / 2 > 1


def _require_whole_rows(rows: list[_Row], source: str) -> None:
    """Refuse rows whose fields may have slipped sideways."""
    counts = np.array([len(fields) for _, fields in rows])
    usual = int(np.bincount(counts).argmax())
    odd = np.flatnonzero((counts < _LEAST_FIELDS) | (counts > max(usual, _FIELDS)))
    if len(odd):
        cause = f"the row has {counts[odd[0]]} fields, where an EPW file has {_FIELDS}"
        raise FileError(source, cause, _AGAIN, rows[odd[0]][0])
    if usual > _FIELDS + 1:
        cause = f"the rows have {usual} fields, where an EPW file has {_FIELDS}; decimal commas may have split them"
        raise FileError(source, cause, _AGAIN, rows[0][0])


def _place(location: _Row, source: str) -> Place:
    line, fields = location
    found = []
    for name, index, least, most in _PLACE:
        word = fields[index] if index < len(fields) else ""
        number = to_number(word.lstrip("'"))
        if number is None or not least <= number <= most:
            cause = f"its {name} is '{printable(word)[:30]}', and not a number from {least} to {most}"
            raise FileError(source, cause, f"Correct field {index + 1} of the LOCATION line", line)
        found.append(number)
    return Place(*found)


def _rows_an_hour(header: list[_Row]) -> int:
    stated = (fields[2] for _, fields in header if fields[0].strip().upper() == "DATA PERIODS" and len(fields) > 2)
    return max(int(to_number(next(stated, "")) or 1), 1)


def _hours_of_year(table: _Table) -> Ints:
    """Return the hour (rows,) of the year, from 0, that each row covers; and −1 on 29 February."""
    month, day, hour = (np.nan_to_num(table.column(index, name), nan=-1).clip(-1, 99) for name, index in _DATE.items())
    if hour.min() == 0 and hour.max() == 23:
        hour = hour + 1
    lengths = np.array(MONTH_LENGTHS)
    index = np.clip(month, 1, 12).astype(int) - 1
    is_leap_day = (month == 2) & (day == 29)
    is_date = (month == index + 1) & (day >= 1) & (day <= lengths[index]) | is_leap_day
    is_sound = is_date & (hour >= 1) & (hour <= 24) & (day % 1 == 0) & (hour % 1 == 0)
    if not is_sound.all():
        row = int(is_sound.argmin())
        stated = ", ".join(f"{name} '{printable(table.rows[row][1][k])[:10]}'" for name, k in _DATE.items())
        raise table.error(row, f"there is no {stated}")
    days_before = (np.cumsum(lengths) - lengths)[index] + day - 1
    return np.where(is_leap_day, -1, days_before * 24 + hour - 1).astype(int)


def _by_hour(values: Floats, hours: Ints, rows_an_hour: int, table: _Table) -> Floats:
    """Return the means (4, HOURS) of rows' values (4, rows), and NaN for an hour that has none."""
    kept = np.flatnonzero(hours >= 0)
    counts = np.bincount(hours[kept], minlength=HOURS)
    means = np.full((len(values), HOURS), np.nan)
    for mean, column in zip(means, values, strict=True):
        known = kept[np.isfinite(column[kept])]
        found = np.bincount(hours[known], minlength=HOURS)
        mean[found > 0] = np.bincount(hours[known], column[known], HOURS)[found > 0] / found[found > 0]
    crowded = kept[counts[hours[kept]] > rows_an_hour]
    differing = crowded[(np.abs(values[:, crowded] - means[:, hours[crowded]]) > 1e-6).any(axis=0)]
    if len(differing):
        hour = int(hours[differing[0]])
        cause = f"hour {hour % 24 + 1} of {date_text(hour // 24 + 1)} has {counts[hour]} rows that differ"
        raise table.error(differing[0], cause, "Keep one year, and state the rows an hour in its DATA PERIODS line")
    return means
