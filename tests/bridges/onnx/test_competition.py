"""Networks and properties of VNN-COMP, against the answers that its entrants agreed on."""

import numpy as np
import pytest

import dpexact as dp
from tests.bench.networks import FOLDER, measure, rows
from tests.support.onnx_graphs import runtime

pytestmark = [
    pytest.mark.sweep,
    pytest.mark.skipif(not FOLDER.is_dir(), reason="these networks are not part of the project"),
]
QUICK = [
    ("acas_1_6", "prop_3"),
    ("acas_1_9", "prop_4"),
    ("cartpole", "cartpole_case_safe_76"),
    ("cartpole", "cartpole_case_unsafe_29"),
    ("lunarlander", "lunarlander_case_unsafe_70"),
    ("dubinsrejoin", "dubinsrejoin_case_unsafe_57"),
    ("vdp", "vdp_3"),
    ("lattice_8_0_2", "lattice_8_2"),
]


@pytest.mark.parametrize(("network", "stated"), QUICK)
def test_a_quick_row(network, stated):
    names = f"{network}.onnx", f"{stated}.vnnlib"
    (row,) = (each for each in rows(FOLDER) if (each["network"], each["property"]) == names)
    result = measure("dpexact", *(FOLDER / name for name in names), 116)
    assert result["answer"] == row["answer"]
    assert row["answer"] == "holds" or result["confirmed"]


def test_every_network_computes_what_onnxruntime_does():
    generator = np.random.default_rng(0)
    for name, stated in {row["network"]: row["property"] for row in rows(FOLDER)}.items():
        network = dp.from_onnx(FOLDER / name)
        (shape,) = network.inputs.values()
        x = generator.uniform(-0.5, 0.5, [length or 1 for length in shape]).astype(np.float32)
        np.testing.assert_allclose(network(x).astype(float), runtime(FOLDER / name, x), 1e-4, 1e-5)
        assert len(network.problem(FOLDER / stated).variables) == x.size
