"""The models in a folder, and the solution files that go with each by name."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path

from ...errors import Error, FileError, InputError, warn
from ...files import read_text, suffix_of
from ...formats.problems.json_problems import ARRAY_NAMES, FORMAT

_MODEL = re.compile(
    r"(.+)(\.(?:mps|lp|dp|npz|json))(?:\.(?:gz|bz2|xz))?", re.IGNORECASE | re.DOTALL
)
PROOF_SUFFIX = ".proof.json.gz"


def models_in(folder: Path) -> list[Path]:
    named = [each for each in _files(folder) if _MODEL.fullmatch(each.name)]
    others = [each for each in named if suffix_of(each) == ".json" and _is_other_json(each)]
    if others:
        more = f" (and {len(others) - 1:,} more JSON files)" if others[1:] else ""
        warn(f"{others[0].name!r} is left out, since it holds no problem{more}")
    if not (models := [each for each in named if each not in others]):
        raise InputError(f"{folder} holds no .mps, .lp, .dp, .npz or .json problem")
    return models


def solutions_of(models: list[Path], folder: Path) -> dict[Path, list[Path]]:
    """afiro.sol, afiro.mps.sol and afiro.cbc.txt all go with afiro.mps. The longest name wins.

    Where a model has .sol files, its others are taken to be logs and the like.
    """
    owners: dict[str, list[Path]] = {}
    for model in models:
        match = _MODEL.fullmatch(model.name)
        assert match is not None
        for name in {model.name, match[1], match[1] + match[2]}:
            owners.setdefault(name, []).append(model)
    found: dict[Path, list[Path]] = {model: [] for model in models}
    own = {model.absolute() for model in models}
    for path in _files(folder):
        name = path.name
        while name and name not in owners:
            name = name.rpartition(".")[0]
        if name and path.absolute() not in own and suffix_of(path) not in (".mps", ".lp", ".dp"):
            for model in owners[name]:
                found[model].append(path)
    return {
        model: [each for each in paths if suffix_of(each) == ".sol"] or paths
        for model, paths in found.items()
    }


def _files(folder: Path) -> list[Path]:
    """A link that cannot be followed is among them, so that it gets its row."""
    try:
        paths = sorted(Path(os.path.realpath(folder)).iterdir())
    except OSError as error:
        raise FileError(f"cannot read the folder {folder}: {error.strerror}") from None
    return [
        each
        for each in paths
        if (os.path.isfile(each) or not os.path.exists(each))
        and not each.name.startswith(".")
        and not each.name.endswith(PROOF_SUFFIX)
    ]


def _is_other_json(path: Path) -> bool:
    """Such as a list of optima. Damaged JSON may have been a problem, and gets its row."""
    try:
        document = json.loads(read_text(path))
    except (Error, ValueError, RecursionError):
        return False
    if not isinstance(document, dict):
        return True
    return document.get("format") != FORMAT and document.keys().isdisjoint(ARRAY_NAMES)
