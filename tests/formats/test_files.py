"""Every reader, on files as people save them."""

import bz2
import gzip
import io
import json
import lzma
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dpexact as dp
from dpexact.formats.solutions import read_solution
from tests.support.forgeries import best

SAMPLES = {
    "p.dp": ("# coût × 2\nminimize |é - 1|\nsubject to\n  é >= 2\n", dp.read),
    "p.json": ('{"A1": [[0.1, 2]],\n "b1": [1],\n "bounds": [null, 1]}\n', dp.read),
    "p.mps": ("NAME\nROWS\n N c\nCOLUMNS\n é c 1.5\nRHS\n RHS_V c 2\nENDATA\n", dp.read),
    "p.lp": (
        "\\ coût\nMaximize\n c: 1.5 é + 2\nSubject To\n r: é - y <= 2\nBounds\n y free\nPWLObj\n"
        " y: (0, 1) (2, 0)\nGeneral Constraints\n g: z = MAX ( é , y , 1 )\nEnd\n",
        dp.read,
    ),
    "g.mps": (
        "ROWS\n N c\nCOLUMNS\n x c 0\n y c 1\nPWLOBJ\n x 0 1\n x 2 0\n"
        "GENCONS\n MAX g\n y\n x\n 1\n PWL p\n x y\n 0 0\n 1 1\nENDATA\n",
        dp.read,
    ),
    "c.json": (json.dumps(best(), indent=1), dp.check),
    "s.csv": ("name,value\né,1.5\nb,-2\n", lambda path: read_solution(path, ["b", "é"])),
    "s.sol": ("objective value: 3\né 1.5 (obj:2)\n", lambda path: read_solution(path, ["b", "é"])),
}
SAVED_AS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", " \n\n")).encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("name", SAMPLES)
def test_a_saved_file_reads_as_the_clean_one(tmp_path, name, saved):
    (text, read), path = SAMPLES[name], tmp_path / name
    path.write_bytes(text.encode())
    clean = read(path)
    path.write_bytes(SAVED_AS[saved](text))
    assert read(path) == clean


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def test_arrays_by_name(tmp_path):
    arrays = {"A1": [[0.1, 2]], "b1": [1], "A2": [[1, 0], [0, 1]], "b2": [0, 3], "maximize": True}
    expected = dp.parse("max max(0.1x1 + 2x2 - 1) - max(x1, x2 - 3) s.t. x1 >= 0, x2 >= 0")
    (tmp_path / "a.json").write_text(json.dumps({**arrays, "bounds": [0, None]}))
    (tmp_path / "a.npz").write_bytes(npz(**arrays, bounds=[0, np.inf]))
    assert dp.read(tmp_path / "a.json") == dp.read(tmp_path / "a.npz", floats="decimal") == expected
    assert dp.read(tmp_path / "a.npz").value([1, 0]) == Fraction(0.1) - 2


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("p.json", b'{"A1": [[1]],\n "b1": [1 2]}', "line 2, column 11"),
        ("p.json", b'{"A1": [[NaN]], "b1": [1]}', "NaN"),
        ("p.json", b'{"A1": [[1e999999999]], "b1": [1]}', "limit"),
        ("p.json", b'{"A1": [[1]], "b1": [1], "A1": [[2]]}', "twice"),
        ("p.json", b'{"A1": [[1]], "b1": [1], "a_ub": []}', "unknown array 'a_ub'"),
        ("p.json", b'{"A1": [[1]], "b1": [1], "maximize": "false"}', "True or False"),
        ("p.json", b'{"format": "dpexact-problem", "version": 4}', "version 1 or 2 or 3"),
        ("p.json", b"[" * 10**6, "limit"),
        ("p.npz", npz(A1=np.array([None]), b1=[1]), "A1: the array holds Python objects"),
        ("p.npz", npz(A1=[[1]], b1=[1])[:-9], "not a readable"),
        ("p.dp", b"\x00\x00\x00\x81\x00", "not text"),
        ("p.dp", gzip.compress(b"minimize x")[:-5], "damaged"),
        ("p.dp", bz2.compress(b"minimize x")[:-5], "bz2 data is damaged"),
        ("p.dp", lzma.compress(b"minimize x")[:30] + bytes(40), "lzma data is damaged"),
        ("p.npz", npz(A1=[[1]], b1=[1], A_eq=np.zeros((10**9, 0))), "does not fit"),
        ("p.dp", b"", "no objective"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_name_the_file_and_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(dp.ParseError, match=f"{name}.*{cause}"):
        dp.read(tmp_path / name)


def test_files_that_swell_are_refused(tmp_path):
    (tmp_path / "p.mps.gz").write_bytes(gzip.compress(b" " * 2**24) * 200)
    with zipfile.ZipFile(tmp_path / "p.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("A1.npy", bytes(2**28 + 1))
    (tmp_path / "p.mps.bz2").write_bytes(bz2.compress(b" " * 2**22) * 80)
    for name in ("p.mps.gz", "p.mps.bz2", "p.npz"):
        with pytest.raises(dp.LimitError, match="limit of 256 MiB"):
            dp.read(tmp_path / name)
    (tmp_path / "x.npy").write_bytes(
        npy(np.zeros(1)).replace(b"(1,), }" + b" " * 11, b"(100000000000,), }")
    )
    with pytest.raises(dp.ParseError, match="does not fit"):
        read_solution(tmp_path / "x.npy", ["x"])


def test_an_empty_block_of_any_width(tmp_path):
    arrays = {"A1": np.ones((1, 9000)), "b1": [1], "A_eq": np.zeros((0, 9000)), "b_eq": []}
    (tmp_path / "p.npz").write_bytes(npz(**arrays))
    problem = dp.read(tmp_path / "p.npz")
    assert (problem.value([1] * 9000), problem.constraints) == (8999, ())


@pytest.mark.parametrize("suffix, codec", [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_suffix_compresses_what_is_written(tmp_path, suffix, codec):
    dp.write(dp.parse("min |x|"), path := tmp_path / f"p.json.{suffix}")
    assert json.loads(codec.decompress(path.read_bytes()))["format"] == "dpexact-problem"


def test_missing_files_and_unwritten_formats(tmp_path):
    with pytest.raises(dp.FileError, match="absent.dp: No such file"):
        dp.read(tmp_path / "absent.dp")
    with pytest.raises(dp.InputError, match="not as .npz"):
        dp.write(dp.parse("min x"), tmp_path / "p.npz")


FUZZED = {name: (text.encode(), read) for name, (text, read) in SAMPLES.items()}
FUZZED["n.json"] = json.dumps(best()).encode(), dp.read
FUZZED["p.npz"] = npz(A1=[[1.0]], b1=[2]), dp.read
FUZZED["s.npy"] = npy([1.0, 2.0]), SAMPLES["s.csv"][1]
FUZZED["s.json"] = b'{"x": [1, 2], "fun": 3, "variables": ["b", "a"]}', SAMPLES["s.csv"][1]
FUZZED["h.sol"] = b"Model status\nOptimal\nObjective 1\n# Columns -1\nb 1 0\n", SAMPLES["s.csv"][1]
SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [
        each.encode()
        for each in [*'\n ,;"[]{}0-.e', "null", "[]", "true", "RHS", "BOUNDS\n UP", "1e30"]
    ]
)


@pytest.mark.filterwarnings("ignore::dpexact.InputWarning")
@settings(max_examples=1500)
@given(
    st.sampled_from(list(FUZZED)),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9), SCRAPS), max_size=3),
)
def test_any_damage_gives_a_result_or_an_error(tmp_path_factory, name, edits):
    (content, read), path = FUZZED[name], tmp_path_factory.getbasetemp() / name
    for start, length, scrap in edits:
        start %= len(content) + 1
        content = content[:start] + scrap + content[start + length :]
    path.write_bytes(content)
    try:
        assert read(path) is not None
    except dp.Error as error:
        assert str(error)


def test_a_network_is_pointed_to_its_own_reader(tmp_path):
    (tmp_path / "net.onnx").write_bytes(b"\x08\x00")
    with pytest.raises(dp.ParseError, match="use dp.from_onnx"):
        dp.read(tmp_path / "net.onnx")
