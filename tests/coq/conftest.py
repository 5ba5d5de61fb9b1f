import os
import shutil
import subprocess

import pytest

from tests.support.places import ROOT


@pytest.fixture(scope="session")
def program():
    """The path of the verified checker."""
    path = ROOT / "proofs" / "coq" / "verified-checker"
    if not path.exists():
        give_up = pytest.fail if os.environ.get("DPEXACT_REQUIRE_COQ") else pytest.skip
        give_up("the verified checker is not built: install Coq and run `make -C proofs/coq`")
    return path


@pytest.fixture
def verify(program, tmp_path):
    """From a file's content to the verified checker's exit status and report."""

    def run(content):
        path = tmp_path / "certificate.json"
        path.write_bytes(content)
        result = subprocess.run([program, path], capture_output=True, text=True, timeout=300)
        # OCaml also exits with 2 on an uncaught exception, so the message must be seen.
        assert result.stderr.partition(":")[0] == ["", "rejected", "malformed"][result.returncode]
        return result.returncode, result.stdout

    return run


@pytest.fixture(scope="session")
def verify_many(program, tmp_path_factory):
    """The same from one process, which is linked from the program's own compiled modules."""
    folder, built = tmp_path_factory.mktemp("many"), program.parent / "_build"
    shutil.copy(ROOT / "tests" / "coq" / "many.ml", folder)
    modules = [f"{name}.cmx" for name in ("verified", "json", "reader", "report")]
    compiler = ["ocamlfind", "ocamlopt", "-package", "zarith", "-linkpkg", "-I", built]
    subprocess.run([*compiler, *modules, "many.ml", "-o", "many"], cwd=folder, check=True)
    with subprocess.Popen(folder / "many", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:

        def run(content):
            child.stdin.write(b"%d\n%s" % (len(content), content))
            child.stdin.flush()
            report = b""
            for line in child.stdout:
                if line.strip().isdigit():
                    return int(line), report.decode()
                report += line
            pytest.fail(f"the verified checker died on {content[:20_000]}")

        yield run
