"""The build in coq/paper/ checks every statement, and refuses what is not a proof of it."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "coq" / "paper"
THEOREM = "Theorem corollary_5_10_needs_a_hypothesis : Corollary_5_10_needs_a_hypothesis."
PROOF = "Proof. exact (conj without_a_slater_point at_an_infeasible_point). Qed."


def read(name):
    return (FOLDER / name).read_text(encoding="utf-8")


def test_every_statement_is_paired_with_a_proof():
    stated = re.findall(r"^Definition ([A-Z]\w+) :=", read("Statements.v"), flags=re.MULTILINE)
    paired = re.findall(r"\w+\.\w+ : (\w+)", read("Assumptions.v"))
    assert stated and sorted(stated) == sorted(paired)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "ending, named",
    [
        (f"{THEOREM} Admitted.", "> Counterexamples.corollary_5_10_needs_a_hypothesis"),
        (f"Hypothesis wish : False. {THEOREM} Proof. case wish. Qed.", "> Counterexamples.wish"),
        (f"{THEOREM} {PROOF} Lemma unused : False. Admitted.", "Lemma unused"),
        (
            f"Definition Corollary_5_10_needs_a_hypothesis := True. {THEOREM} Proof. easy. Qed.",
            "while it is expected to have type",
        ),
    ],
    ids=["admitted", "hypothesis", "unused", "another statement"],
)
def test_the_build_refuses(tmp_path, ending, named):
    if not (FOLDER / "_build" / "axioms.txt").exists():
        give_up = pytest.fail if os.environ.get("DPEXACT_REQUIRE_COQ") else pytest.skip
        give_up("the theorems are not built: install Coq and run `make -C proofs/coq/paper`")
    folder = shutil.copytree(FOLDER, tmp_path / "paper")
    source = read("Counterexamples.v")
    changed = source[: source.index(THEOREM)] + ending
    (folder / "Counterexamples.v").write_text(changed, encoding="utf-8")
    command = ["make", "-C", folder, "FILES=Counterexamples"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert result.returncode and named in result.stdout + result.stderr
