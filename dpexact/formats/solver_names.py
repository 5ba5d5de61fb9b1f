"""Names that every solver reads, and the helper columns that writers add to a model."""

from __future__ import annotations

import re
from collections.abc import Iterable

ONE = "dp_one"  # fixed at 1, it carries the objective's constant, on whose sign solvers disagree
CONSTANT_COLUMNS = ("Constant", "ONE_VAR_CONSTANT", ONE)

# The helper columns: the constant ones, the slacks of CPLEX's, Gurobi's and GLPK's ranges,
# and those that `write` adds for maxima and ranks.
_HELPER = re.compile(
    r"Constant|ONE_VAR_CONSTANT|(MPS_)?Rg.+|~r_[0-9]+|dp_(one|max|pick|rank|low|high)[0-9_]*"
)
_LONGEST = 90  # CBC's limit is 100
_ILLEGAL = {
    "lp": re.compile(r"[^A-Za-z0-9_.,()#@]"),
    "mps": re.compile(r"""[^!-~]|['"$*:\\]"""),
    "vipr": re.compile(r"[^!-~]|[%{}]"),
}
_KEYWORDS = {
    "lp": r"(min|max)(imi[sz]e|imum)?|st\.?|s\.t\.?|subject|such|bounds?|free|end|gen(erals?)?"
    r"|int(egers?)?|bin(ary|aries)?|semis?|sos[12]?|pwl(obj)?|lazy|user|constant|one_var_constant"
    r"|e|(e[0-9e]|inf|nan|__pwl|[^a-z_]).*",
    "mps": r"name|obj(sense|name)|rows|columns|rhs|ranges|bounds|endata|(min|max)(imize)?|sos"
    r"|q(section|matrix|cmatrix|uadobj)|csection|indicators|sets|gencons|pwl(obj|nam|con)"
    r"|(lazy|user|model)c(on|ut)s|delayedrows|bnd|marker|[-+]",
    "vipr": r"(?-i:VER|VAR|INT|OBJ|CON|RTP|SOL|DER)?",
}


def is_helper(name: str) -> bool:
    return _HELPER.fullmatch(name) is not None


def written_names(names: Iterable[str], style: str) -> list[str]:
    """Distinct names that are legal in the style "lp", "mps" or "vipr". A legal one stays."""
    given = list(names)
    keyword = re.compile(_KEYWORDS[style], re.IGNORECASE)
    legal = [_legal(name, _ILLEGAL[style], keyword) for name in given]
    reserved = {new for new, old in zip(legal, given, strict=True) if new == old}
    taken: set[str] = set()
    repeats: dict[str, int] = {}
    written = []
    for old, stem in zip(given, legal, strict=True):
        name = stem
        while name in taken or (name in reserved and name != old):
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem}_{repeats[stem]}"
        taken.add(name)
        written.append(name)
    return written


def _legal(name: str, illegal: re.Pattern[str], keyword: re.Pattern[str]) -> str:
    name = illegal.sub(_substitute, name)[:_LONGEST]
    return f"_{name}" if keyword.fullmatch(name) else name


def _substitute(match: re.Match[str]) -> str:
    if not match[0].isascii():
        return f"u{ord(match[0]):04x}"
    return {"[": "(", "]": ")"}.get(match[0], "_")
