"""Installed solvers, run on the file p.lp of a folder."""

import shutil
import subprocess

import highspy
import pytest

COMMANDS = [
    "glpsol --lp p.lp -w answer",
    "glpsol --lp p.lp -o answer",
    "cbc p.lp solve solution answer",
]


def solution_file(writer, folder, **options):
    """The file that a command writes, or HiGHS with these options in the style of that number."""
    if isinstance(writer, int):
        highs = highspy.Highs()
        highs.silent()
        for option in options.items():
            highs.setOptionValue(*option)
        highs.readModel(str(folder / "p.lp"))
        highs.run()
        highs.writeSolution(str(folder / "answer"), writer)
    elif shutil.which(writer.split()[0]):
        subprocess.run(writer.split(), cwd=folder, capture_output=True, timeout=60, check=True)
    else:
        pytest.skip(f"{writer.split()[0]} is not installed")
    return folder / "answer"
