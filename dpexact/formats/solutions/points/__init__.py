"""Points as people type and save them: a row, a column, or values by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from ....errors import ParseError
from ....limits import MAX_DIGITS
from ....model.input.points import as_point
from ....rationals import brief
from ..cells import EITHER, WITH_COMMA, Line, Names, check_commas, content_lines
from ..report import Report
from .named import NAMED, by_name, check_title

Values = list[Fraction] | dict[str, Fraction]

_WRAPPERS = re.compile(r"(?:np\.|numpy\.)?(?:array|matrix|tensor)(?=\()|,\s*dtype=[\w.]+")
_SCALAR = re.compile(r"(?:np|numpy)\.(?:float|int)\d*\(([^()]*)\)")
_FRACTION = re.compile(r"Fraction\((-?[0-9]+), ([0-9]+)\)")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)")
# R's [1] at the start of a line, and a transpose.
_ORNAMENTS = re.compile(r"(?m)^ *\[[0-9]+\] +(?=[-.0-9])|(?<=[)\]])(?:\^T|ᵀ)")
_TOO_LONG = re.compile(rf"(?<![0-9])[0-9]{{{MAX_DIGITS + 1}}}")
_NOTES = re.compile(r'(?i)([,;\t]) *"?(notes?|comments?|remarks?)"?$')
_LABEL = re.compile(r"[^\W\d][\w*]{0,40}\s*[=:]\s*")
_INDEX_TITLES = ("", "index", "i", "idx")
_VALUE_LINE = re.compile(r"(?im)^#? *objective(?: value)? *[=:] *(\S+) *$")


def read_plain(text: str, variables: Sequence[str]) -> Report:
    value, stated = None, _VALUE_LINE.search(text)
    if stated and not Names(variables).find(re.split("[=:]", stated[0])[0]):
        line = Line(text.count("\n", 0, stated.start()) + 1, stated[0])
        check_commas([(line, stated[1])])
        value, text = line.read(stated[1]), text[: stated.start()] + text[stated.end() :]
    return Report(as_point(variables, _values(text, variables)), value)


def _values(text: str, variables: Sequence[str]) -> Values:
    """The numbers in the text, in order or by name. The caller checks that none is missing."""
    if too_long := _TOO_LONG.search(text):  # refused here, before the many passes below
        Line(text.count("\n", 0, too_long.start()) + 1, "").read(too_long[0])
    names = Names(variables)
    text = _FRACTION.sub(r"\1/\2", _WRAPPERS.sub("", re.sub("[−–]", "-", text)))
    text = _ORNAMENTS.sub("", _SCALAR.sub(r"\1", text))
    lines = [line for line in content_lines(text) if not line.text.lower().startswith("sep=")]
    for line in lines:
        if failed := _SPREADSHEET_ERROR.search(line.text):
            raise line.error(f"{failed[0]} is a spreadsheet's error, not a number", failed[0])
    # np.savetxt writes its header as a comment, so a comment can still name the columns.
    comments = [line for line in lines if line.text.lstrip().startswith("#")]
    lines = [Line(n, re.sub(r"(^|\s)#.*", "", t).rstrip()) for n, t in lines]
    lines = [line for line in lines if line.text]
    return by_name(lines, names) or _in_order(_without_notes(lines, names), comments, names)


def _without_notes(lines: list[Line], names: Names) -> list[Line]:
    """Drop a last column of remarks. Other text could be misspelt names, so it stays an error."""
    for position, line in enumerate(lines):
        if (title := _NOTES.search(line.text)) and not names.find(title[2]):
            width, separator = line.text.count(title[1]), title[1]
            table = [
                Line(n, separator.join(t.split(separator)[:width])) for n, t in lines[position:]
            ]
            return lines[:position] + table
    return lines


def _cells(text: str, commas_separate: bool = False) -> list[str]:
    """A comma between digits is a decimal comma, unless commas also separate on this line."""
    tokens = re.findall(r'"[^"]*"|[^\s;"()\[\]{}]+', text)
    bare = [token for token in tokens if token[0] != '"']
    commas_separate |= any("," in each and not EITHER.fullmatch(each) for each in bare)
    if commas_separate and ";" not in text:
        tokens = [p for each in tokens for p in ([each] if each[0] == '"' else each.split(","))]
    return [cell for token in tokens if (cell := token.strip("\"'").strip())]


def _header_and_data(
    lines: list[Line], comments: list[Line], names: Names
) -> tuple[Line, list[Line]]:
    """The line that may name the columns, and the lines from the first number on."""
    if lines and (label := _LABEL.match(lines[0].text.lstrip())):
        check_title(lines[0], label[0], names)
        rest = lines[0].text.lstrip()[label.end() :]
        if rest.startswith(("[", "(")) or (len(lines) == 1 and len(names.variables) > 1):
            lines = [Line(lines[0].number, rest), *lines[1:]]
    # pandas heads its columns with numbers, after an empty cell for the index.
    skipped = int(
        len(lines) > 1 and re.match("[,;]0", lines[0].text) is not None and lines[1].text[0] == "0"
    )
    start = next((k for k, line in enumerate(lines) if k >= skipped and _is_numeric(line)), None)
    if start is None:
        raise _not_numbers(lines[-1])
    for line in lines[skipped:start]:
        if re.fullmatch(r"\s*[-+]?\.?[0-9]\S*[\s*]*", line.text):  # such as MATLAB's "1.0e-03 *"
            raise line.error(f"{brief(line.text.strip())} is neither a number nor a title")
    above = [*lines[:start], *(each for each in comments if each.number < lines[start].number)]
    naming = [line for line in above if all(map(names.find, _titles(line) or [""]))]
    # A row of units may come between the names and the numbers.
    return max(naming or above, default=Line(0, "")), lines[start:]


def _in_order(lines: list[Line], comments: list[Line], names: Names) -> Values:
    if not lines:
        return []
    count = len(names.variables)
    header, below = _header_and_data(lines, comments, names)
    data = [line for line in below if _cells(line.text)]
    for line in data:
        _check_row(line, count, is_only=len(data) == 1)
    body = "".join(line.text for line in below).lstrip()
    is_wrapped = body[0] in "[(" and not re.search(r"[\[(]", body.lstrip("[( "))
    titles = _titles(header)
    commas_separate = _commas_separate(data, header, count, is_wrapped)
    rows = [_cells(line.text, commas_separate) for line in data]
    if len(titles) > 1 and titles[0].lower() in _INDEX_TITLES and not names.find(titles[0]):
        titles, rows = _without_index(titles, rows)
    if not _are_names(titles, header, names) or len(rows) > 1:
        check_title(header, " ".join(titles), names)
    cells = [(line, cell) for line, row in zip(data, rows, strict=True) for cell in row]
    check_commas(cells)
    if len(rows) > 1 and max(map(len, rows)) > 1 and not is_wrapped:
        raise data[1].error("expected one row or one column of numbers, but this is a table")
    if len(rows) == 1 and _are_names(titles, header, names):
        if len(titles) != len(cells):
            raise data[0].error(f"there are {len(cells)} numbers under {len(titles)} names")
        return names.collect((line, t, cell) for (line, cell), t in zip(cells, titles, strict=True))
    labels = names.variables if len(cells) == count else [""] * len(cells)
    return [line.read(cell, name) for (line, cell), name in zip(cells, labels, strict=True)]


def _check_row(line: Line, count: int, is_only: bool) -> None:
    if not _is_numeric(line):
        raise _not_numbers(line)
    if gap := re.search(r"[,;] *[,;]", line.text.strip(" ,;")):
        raise line.error("a cell is empty", gap[0])
    if count > 1 and (found := re.search(r"\([0-9]++(?:\.[0-9]*+)?\)", line.text)):
        raise line.error(f"{brief(found[0])} is ambiguous: it may be a negative number", found[0])
    if is_only and re.fullmatch(r"-?[1-9][0-9]{0,2}[, ]0[0-9]{2}", line.text.strip()):
        raise line.error(f"{line.text.strip()} is ambiguous: it could be one number or two")


def _is_numeric(line: Line) -> bool:
    cells = _cells(line.text)
    return bool(cells) and all(map(EITHER.fullmatch, cells))


def _not_numbers(line: Line) -> ParseError:
    if "..." in line.text:
        return line.error("the array was cut short when it was printed: save it whole", "...")
    match = NAMED.fullmatch(line.text.strip())
    if match and match["name"].isidentifier():
        return line.error(f"the variable {brief(match['name'])} is unknown", match["name"])
    cell = next((each for each in _cells(line.text) if not EITHER.fullmatch(each)), line.text)
    return line.error(f"{brief(cell)} is not a number", cell)


def _titles(header: Line) -> list[str]:
    text = header.text.lstrip("# ")
    separator = next((each for each in ";\t," if each in text), None)
    return [each.strip().strip('"') for each in text.rstrip(separator).strip("()").split(separator)]


def _are_names(titles: list[str], header: Line, names: Names) -> bool:
    """Whether a header names the columns, rightly or not, or is only a title."""
    if titles and all(map(names.find, titles)):
        return True
    if not re.search("[,;\t]", header.text.rstrip(",;\t")):
        return len(titles) == len(names.variables) and any(map(names.find, titles))
    words = re.findall(r"\w+", header.text) if len(titles) == len(names.variables) else titles
    return any(map(names.find, [*titles, *words])) or all(title.isidentifier() for title in titles)


def _commas_separate(data: list[Line], header: Line, count: int, is_wrapped: bool) -> bool:
    """Settle what a line such as `1,5` means."""
    first = data[0].text.strip(" \t()[]{}")
    if is_wrapped and any(line.text.endswith(",") for line in data):
        return True
    if not re.fullmatch(WITH_COMMA, first):
        return False
    if len(data) > 1:
        return re.fullmatch(r"[^,\s]*,[^,\s]+", header.text.strip()) is not None
    if count == 1:
        one = first.replace(",", ".")
        raise data[0].error(f"{first} is ambiguous: it could be one number or two. Write {one}")
    return True


def _without_index(titles: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Drop the column of row numbers that pandas writes."""
    numbers = [int(row[0]) if len(row[0]) < 10 and row[0].isdigit() else -2 for row in rows]
    counts_up = numbers[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(numbers))
    if counts_up and all(len(row) == len(titles) for row in rows):
        return titles[1:], [row[1:] for row in rows]
    return [title for title in titles if title], rows
