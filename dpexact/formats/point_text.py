"""Points as people type and save them: a row, a column, or values by name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..errors import InputError, ParseError
from ..rationals import brief, parse_number

Values = list[Fraction] | dict[str, Fraction]

_PLAIN = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_NUMBER = rf"[-+]?(?:{_PLAIN}(?:/{_PLAIN})?|(?i:nan|inf(?:inity)?))"
_WITH_COMMA = r"[-+]?[0-9]++,[0-9]++(?:[eE][-+]?[0-9]++)?"
_EITHER = re.compile(f"{_WITH_COMMA}|{_NUMBER}")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_NAMED = re.compile(
    rf"""(?P<name>"[^"]+"|\S.{{0,255}}?)
    (?:(?P<gap>\s*+[;=:]\s*+|\s++)"?(?P<spaced>{_WITH_COMMA}|{_NUMBER})"?
      |\s*+,\s*+(?:(?P<plain>{_NUMBER})|"(?P<quoted>{_WITH_COMMA}|{_NUMBER})"))[\s,;]*+""",
    re.VERBOSE,
)
_WRAPPERS = re.compile(r"(?:np\.|numpy\.)?(?:array|matrix|float\d*|int\d*)(?=\()|,\s*dtype=[\w.]+")
_FRACTION = re.compile(r"Fraction\((-?[0-9]+), ([0-9]+)\)")
_LABEL = re.compile(r"[^\W\d][\w*]{0,40}\s*[=:]\s*")
_INDEX_TITLES = ("", "index", "i", "idx")


class Line(NamedTuple):
    number: int
    text: str

    def error(self, reason: str, cell: str = "") -> ParseError:
        return ParseError(reason, self.number, max(self.text.find(cell), 0) + 1)

    def read(self, cell: str, name: str = "") -> Fraction:
        try:
            return parse_number(cell.replace(",", "."))
        except InputError as error:
            reason = f"the value of {name}: {error}" if name else str(error)
            kind = type(error) if isinstance(error, ParseError) else ParseError
            raise kind(reason, self.number, max(self.text.find(cell), 0) + 1) from None


class Names:
    """Finds a variable by its name or, if that is unique, by another way of writing it."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.variables, self._exact = variables, set(variables)
        self._loose: dict[str, str | None] = {}
        for name in variables:
            self._loose[_loosened(name)] = None if _loosened(name) in self._loose else name

    def find(self, text: str) -> str | None:
        if text in self._exact:
            return text
        text = text.strip().strip("\"'").strip()
        return text if text in self._exact else self._loose.get(_loosened(text))

    def collect(self, entries: Iterable[tuple[Line, str, str]]) -> dict[str, Fraction]:
        """Values from (line, name, number), each name known and given once."""
        values: dict[str, Fraction] = {}
        for line, text, cell in entries:
            name = self.find(text)
            if name is None or name in values:
                reason = (
                    "is given twice" if name else "is unknown: the problem has no such variable"
                )
                raise line.error(f"the variable {brief(text)} {reason}", text)
            values[name] = line.read(cell, name)
        return values


def _loosened(name: str) -> str:
    return re.sub(r"[_\[\]{}]", "", unicodedata.normalize("NFKC", name)).casefold()


def content_lines(text: str) -> list[Line]:
    lines = (Line(number, line) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text.strip(' \t,;"')]


def parse_point(text: str, variables: Sequence[str]) -> Values:
    """The numbers in the text, in order or by name. The caller checks that none is missing."""
    names = Names(variables)
    text = _FRACTION.sub(r"\1/\2", _WRAPPERS.sub("", re.sub("[−–]", "-", text)))
    lines = [line for line in content_lines(text) if not line.text.lower().startswith("sep=")]
    # np.savetxt writes its header as a comment, so a comment can still name the columns.
    comments = [line for line in lines if line.text.lstrip().startswith("#")]
    lines = [Line(n, re.sub(r"(^|\s)#.*", "", t).rstrip()) for n, t in lines]
    lines = [line for line in lines if line.text]
    return _by_name(lines, names) or _in_order(lines, comments, names)


def _by_name(lines: list[Line], names: Names) -> dict[str, Fraction]:
    parts = [Line(line.number, part) for line in lines for part in _assignments(line.text)]
    matches = [_NAMED.fullmatch(part.text) for part in parts]
    known = [k for k, match in enumerate(matches) if match and names.find(match["name"])]
    is_numeric = all(_EITHER.fullmatch(match["name"]) for k in known if (match := matches[k]))
    if not known or (is_numeric and not len(known) == len(names.variables) > 1):
        return {}
    start, first = known[0], matches[known[0]]
    while start and first and _same_layout(matches[start - 1], first):
        start -= 1  # an unknown name must not pass for a title
    entries = []
    for line, match in zip(parts[start:], matches[start:], strict=True):
        if not match:
            raise line.error(f"expected a name and a number, but found {brief(line.text)}")
        entries.append((line, match["name"], match["spaced"] or match["plain"] or match["quoted"]))
    _check_commas([(line, cell) for line, _, cell in entries])
    return names.collect(entries)


def _assignments(text: str) -> list[str]:
    """The parts of a line such as `x=1, y=2`; any other line whole."""
    if text.count("=") + text.count(":") < 2:
        return [text.strip()]
    return re.split(r"[,;\s]++(?=[^,;\s=:]++\s*+[=:])", text.strip(" \t(){}"))


def _same_layout(line: re.Match[str] | None, other: re.Match[str]) -> bool:
    if line is None or " " in line["name"]:
        return False
    return (line["gap"] or ",").strip() == (other["gap"] or ",").strip()


def _cells(text: str, commas_separate: bool = False) -> list[str]:
    """A comma between digits is a decimal comma, unless commas also separate on this line."""
    tokens = re.findall(r'"[^"]*"|[^\s;"()\[\]{}]+', text)
    bare = [token for token in tokens if token[0] != '"']
    commas_separate |= any("," in each and not _EITHER.fullmatch(each) for each in bare)
    if commas_separate and ";" not in text:
        tokens = [p for each in tokens for p in ([each] if each[0] == '"' else each.split(","))]
    return [cell for token in tokens if (cell := token.strip("\"'").strip())]


def _in_order(lines: list[Line], comments: list[Line], names: Names) -> Values:
    count = len(names.variables)
    if lines and (label := _LABEL.match(lines[0].text.lstrip())):
        rest = lines[0].text.lstrip()[label.end() :]
        if rest.startswith(("[", "(")) or (len(lines) == 1 and count > 1):
            lines = [Line(lines[0].number, rest), *lines[1:]]
    # pandas heads its columns with numbers, after an empty cell for the index.
    skipped = int(
        len(lines) > 1 and re.match("[,;]0", lines[0].text) is not None and lines[1].text[0] == "0"
    )
    start = next((k for k, line in enumerate(lines) if k >= skipped and _is_numeric(line)), None)
    if start is None:
        if lines:
            raise _not_numbers(lines[-1])
        return []
    above = [*lines[:start], *(each for each in comments if each.number < lines[start].number)]
    header = max(above, default=Line(0, ""))
    data = [line for line in lines[start:] if _cells(line.text)]
    for line in data:
        if not _is_numeric(line):
            raise _not_numbers(line)
        if gap := re.search(r"[,;] *[,;]", line.text.strip(" ,;")):
            raise line.error("a cell is empty", gap[0])
    body = "".join(line.text for line in lines[start:]).lstrip()
    is_wrapped = body[0] in "[(" and not re.search(r"[\[(]", body.lstrip("[( "))
    titles = [each.strip().strip('"') for each in _titles(header.text.lstrip("# "))]
    commas_separate = _commas_separate(data, header, count, is_wrapped)
    rows = [_cells(line.text, commas_separate) for line in data]
    if len(titles) > 1 and titles[0].lower() in _INDEX_TITLES and not names.find(titles[0]):
        titles, rows = _without_index(titles, rows)
    cells = [(line, cell) for line, row in zip(data, rows, strict=True) for cell in row]
    _check_commas(cells)
    if len(rows) > 1 and max(map(len, rows)) > 1 and not is_wrapped:
        raise data[1].error("expected one row or one column of numbers, but this is a table")
    if len(rows) == 1 and _are_names(titles, header, names):
        if len(titles) != len(cells):
            raise data[0].error(f"there are {len(cells)} numbers under {len(titles)} names")
        return names.collect((line, t, cell) for (line, cell), t in zip(cells, titles, strict=True))
    labels = names.variables if len(cells) == count else [""] * len(cells)
    return [line.read(cell, name) for (line, cell), name in zip(cells, labels, strict=True)]


def _is_numeric(line: Line) -> bool:
    cells = _cells(line.text)
    return bool(cells) and all(map(_EITHER.fullmatch, cells))


def _not_numbers(line: Line) -> ParseError:
    if "..." in line.text:
        return line.error("the array was cut short when it was printed: save it whole", "...")
    match = _NAMED.fullmatch(line.text.strip())
    if match and match["name"].isidentifier():
        return line.error(f"the variable {brief(match['name'])} is unknown", match["name"])
    cell = next((each for each in _cells(line.text) if not _EITHER.fullmatch(each)), line.text)
    return line.error(f"{brief(cell)} is not a number", cell)


def _titles(text: str) -> list[str]:
    separator = next((each for each in ";\t," if each in text), None)
    return text.rstrip(separator).strip("()").split(separator)


def _are_names(titles: list[str], header: Line, names: Names) -> bool:
    """Whether a header names the columns, rightly or not, or is only a title."""
    if titles and all(map(names.find, titles)):
        return True
    if not re.search("[,;\t]", header.text.rstrip(",;\t")):
        return len(titles) == len(names.variables) and any(map(names.find, titles))
    return any(map(names.find, titles)) or all(title.isidentifier() for title in titles)


def _commas_separate(data: list[Line], header: Line, count: int, is_wrapped: bool) -> bool:
    """Settle what a line such as `1,5` means."""
    first = data[0].text.strip(" \t()[]{}")
    if is_wrapped and any(line.text.endswith(",") for line in data):
        return True
    if not re.fullmatch(_WITH_COMMA, first):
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


def _check_commas(cells: list[tuple[Line, str]]) -> None:
    with_comma = [(line, cell) for line, cell in cells if "," in cell]
    if not with_comma:
        return
    line, cell = with_comma[0]
    if any("." in other for _, other in cells):
        raise line.error(f"{brief(cell)} is ambiguous beside numbers with a decimal point", cell)
    if ";" not in line.text and all(_THOUSANDS.fullmatch(other) for _, other in with_comma):
        readings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
        raise line.error(f"{cell} is ambiguous: write {readings}", cell)
