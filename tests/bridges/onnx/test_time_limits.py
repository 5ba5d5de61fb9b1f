"""Every stage before the search reads the clock. Work is counted here, and never timed."""

import onnx
import pytest

import dpexact as dp
from dpexact.bridges.onnx.network import prove_files
from dpexact.bridges.onnx.properties import Question
from dpexact.search.clock import Clock, Stop
from tests.bridges.onnx.test_properties import DISTANCE, run, write  # noqa: F401
from tests.support.onnx_graphs import single


def cases(count):
    case = "(and (<= {0} X_0 {0}.5) (<= 0 X_1 0.25) (<= Y_0 (- {0} 1)))".format
    return f"(assert (or {' '.join(map(case, range(count)))}))"


class Counting(Clock):
    """Its time is up after so many looks at it."""

    def __init__(self, allowed=None):
        super().__init__()
        self.looks, self.most = 0, allowed

    def tick(self):
        self.looks += 1
        if self.looks == self.most:
            raise Stop


def test_a_long_property_is_left_undecided(write, run):  # noqa: F811
    path = write(cases(60_000))
    proof = dp.from_onnx(DISTANCE).prove(path, time_limit=0)
    assert (proof.holds, proof.problem, proof.certificate) == (None, None, None)
    code, text = run("prove", DISTANCE, "--property", path, "--time-limit", 0)
    assert code == 3 and "it stopped at the time limit, while the files were read" in text


def test_it_can_stop_at_any_point_of_reading_and_building(write):  # noqa: F811
    path, clock = write(cases(300)), Counting()
    Question(dp.from_onnx(DISTANCE)._program, path, clock)
    assert clock.looks >= 6
    for allowed in range(1, clock.looks + 1):
        assert prove_files(DISTANCE, None, path, None, Counting(allowed)).problem is None


def test_the_work_and_the_problem_grow_in_step_with_the_property(write):  # noqa: F811
    program, sizes = dp.from_onnx(DISTANCE)._program, []
    for count in (500, 2000):
        problem = Question(program, write(cases(count)), clock := Counting()).problem
        sizes.append((clock.looks, len(problem._graph.nodes)))
    assert all(large <= 4.5 * small for small, large in zip(*sizes, strict=True))


@pytest.mark.parametrize("shape", [[1, 5000], [1, 1000]], ids=["its input", "its nodes"])
def test_loading_a_network_counts(tmp_path, shape):
    graph = single("Relu", shape)
    graph.graph.node.extend(onnx.helper.make_node("Neg", [a], [b]) for a, b in ("yz", "zw"))
    graph.graph.output[0].name = "w"
    onnx.save(graph, tmp_path / "n.onnx")
    # There is no such property: it stops before it would find that out.
    assert prove_files(tmp_path / "n.onnx", None, "none", None, Counting(1)).holds is None
