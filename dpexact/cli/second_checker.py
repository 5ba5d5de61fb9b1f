"""`check --with PROGRAM`: another checker's verdict on the same certificate."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

from ..certificates.certificate import Certificate
from ..errors import FileError, InputError, InvalidCertificate

_REFUSALS = {1: "rejects it", 2: "finds it malformed"}
_LONGEST_REASON = 300


def confirm(certificate: Certificate, program: str) -> None:
    """Return only if `PROGRAM FILE` exits with 0."""
    if not program:
        raise InputError("--with needs the name of a program")
    try:
        with tempfile.TemporaryDirectory() as folder:
            # A copy, since the original may be compressed, be a pipe, or have changed by now.
            path = Path(folder, "certificate.json")
            path.write_text(certificate.to_json(), encoding="ascii")
            result = subprocess.run(
                [program, path],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
    except OSError as error:
        raise FileError(f"--with: cannot run {program}: {error.strerror}") from None
    status, reason = result.returncode, _last_line(result.stderr)
    if status in _REFUSALS:
        raise InvalidCertificate(f"dpexact accepts it, but {program} {_REFUSALS[status]}{reason}")
    if status:
        ending = f"signal {-status}" if status < 0 else f"exit status {status}"
        raise InputError(f"--with: {program} gave no verdict, and ended with {ending}{reason}")


def _last_line(output: bytes) -> str:
    lines = output.decode(errors="replace").strip().splitlines()
    if not lines:
        return ""
    shown = "".join(each if each.isprintable() else " " for each in lines[-1][:_LONGEST_REASON])
    return f" ({shown})"
