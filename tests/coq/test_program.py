"""The verified checker as a program: its arguments, its stack, and what its build refuses."""

import json
import shutil
import subprocess

import pytest

from tests.support.forgeries import DONE, best, certificate, combine, lemma
from tests.support.forgeries.writing import affine

# With a stack this small, a recursion over any of these lists would overflow it.
SMALL_STACK_KB, LONG = 256, 20_000


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, timeout=600, **options)


def test_bad_arguments(program, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2**30 + 1)
    for arguments, reason in [
        ([], "usage"),
        (["a", "b"], "usage"),
        (["absent"], "No such file"),
        (["."], "malformed"),
        (["huge"], "1 GiB"),
    ]:
        result = run(program, *arguments, cwd=tmp_path)
        assert (result.returncode, result.stdout) == (2, "") and reason in result.stderr


def test_a_pipe(program):
    result = run(program, "/dev/stdin", input=json.dumps(best()))
    assert result.stdout.splitlines() == [
        "variables (x)",
        "let #2 = max(x, -x)",
        "minimize -#2",
        "constraint 0: x + 1 >= 0",
        "constraint 1: x - 2 <= 0",
        "valid: global_optimum, point (2), value -2",
    ]


def problem(nodes, constraints=()):
    rows = [{"node": node, "relation": ">="} for node in constraints]
    return {"nodes": nodes, "sense": "minimize", "objective": len(nodes) - 1, "constraints": rows}


def wide():
    """Minimize the largest of many variables plus their sum, with each at least 0."""
    every = range(LONG)
    nodes = [{"variable": f"x{k}"} for k in every] + [{"max": list(every)}]
    nodes.append({"terms": [[k, "1"] for k in range(LONG + 1)], "constant": "0"})
    at_zero = {"point": ["0"] * LONG, "value": "0"}
    closing = combine(**{f"c{k}": "1" for k in every} | {"c0": "2", f"m{LONG}.0": "1"})
    cases = [combine(**{f"m{LONG}.0": "1", "c0": "1"})] * LONG
    boxed = {"enclose": [], "box": [[0, "c0"]] * LONG}
    steps = [lemma("t", "0", (LONG, "1")), {"split": LONG, "name": "s"}, *cases, boxed, closing]
    return certificate(problem(nodes, every), "local_optimum", steps, **at_zero)


def falling():
    nodes = [{"variable": f"x{k}"} for k in range(LONG)]
    fields = {"point": ["0"] * LONG, "value": "0", "ray": ["-1"] * LONG}
    return certificate(problem(nodes), "unbounded", **fields)


def deep():
    """A chain of maxima over x >= 0, substituted back under many nested lemmas."""
    nodes = [{"variable": "x"}] + [{"max": [k]} for k in range(LONG)]
    steps = [step for k in range(LONG) for step in (lemma(f"l{k}", "0"), DONE)]
    steps += [{"enclose": [[k + 1, k, k, 0] for k in range(LONG)], "box": [[0, "c0"]]}, DONE]
    return certificate(problem(nodes, [0]), "bound", steps, value="0")


def ranked():
    """The least of many constants in order, whose hinges are all 0, is shown to be 0 or more."""
    nodes = [affine(str(k)) for k in range(LONG)] + [{"rank": 1, "of": list(range(LONG))}]
    nodes += [{"max": [k, LONG]} for k in range(LONG)] + [affine("0", (LONG, "1"))]
    rows = [[LONG + 1 + k, 0, 0, "0"] for k in range(LONG)]
    floor = {"floor": affine("0"), "of": LONG, "by": list(range(LONG))}
    steps = [
        {"place": LONG, "low": 0, "position": LONG - 1, "name": "p"},
        {"trim": LONG, "low": 1, "level": affine("0"), "rows": rows, "name": "sum"},
        {"enclose": [floor], "box": []},
        DONE,
    ]
    return certificate(problem(nodes), "global_optimum", steps, point=[], value="0")


def many_claims():
    return {**best(), "claims": best()["claims"] * LONG}


@pytest.mark.parametrize("make", [wide, falling, deep, ranked, many_claims])
def test_long_lists_need_no_stack(program, tmp_path, make):
    (tmp_path / "c.json").write_text(json.dumps(make()))
    script = f'ulimit -s {SMALL_STACK_KB} && exec "$0" c.json'
    result = run("sh", "-c", script, program, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.sweep
@pytest.mark.parametrize(
    "proof, named",
    [
        ("Admitted.", "> true_unbounded"),
        ("Proof. Axiom wish : False. destruct wish. Qed.", "> wish"),
        ("Proof. checked (@nil step). Qed. Lemma unused : False. Admitted.", "Lemma unused"),
    ],
)
def test_the_build_refuses_another_assumption(program, tmp_path, proof, named):
    folder = shutil.copytree(program.parent, tmp_path / "coq")
    source = (folder / "Examples.v").read_text()
    (folder / "Examples.v").write_text(source[: source.rindex("Proof.")] + proof)
    (folder / program.name).unlink()
    result = run("make", "-C", folder, "THEORIES=Examples")
    assert result.returncode and not (folder / program.name).exists()
    assert named in result.stdout
