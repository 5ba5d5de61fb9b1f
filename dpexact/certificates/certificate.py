"""The Certificate, and the only two doors to the checker: `check` and `issue`."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from .. import checker
from ..errors import InputError, InvalidCertificate, MalformedCertificate, SearchError
from ..files import PathLike, decode, read_bytes, write_file
from ..limits import MAX_CERTIFICATE_BYTES
from ..model.blocks import block_of, graph_from_block
from ..model.comparison import first_difference
from ..model.graph import Graph
from ..model.problem import Problem, graph_of, problem_of
from .claims import Claim, Step, claim_block, sentence


class Certificate:
    """A problem with claims about it and their proofs, in the format of docs/certificates.md.

    Loading one does not vouch for it. `dp.check` does, and so do `claims` and `explain`.
    """

    __slots__ = ("_claims", "_document", "_graph")
    _document: Any
    _graph: Graph | None
    _claims: tuple[Claim, ...] | None

    def __init__(self) -> None:
        raise InputError("a Certificate comes from a result, Certificate.load or from_json")

    @staticmethod
    def load(path: PathLike) -> Certificate:
        content = read_bytes(path, MAX_CERTIFICATE_BYTES)
        with contextlib.suppress(MalformedCertificate):
            return Certificate.from_json(content)  # as the checker alone would read it
        try:
            return Certificate.from_json(decode(content, str(path)))
        except MalformedCertificate as error:
            raise MalformedCertificate(f"{path}: {error}") from None

    @staticmethod
    def from_json(text: str | bytes) -> Certificate:
        if not isinstance(text, str | bytes):
            raise InputError(f"expected JSON text, not a value of type {type(text).__name__}")
        try:
            document = checker.load(text)
            checker.read_header(document)
        except checker.Malformed as error:
            raise MalformedCertificate(str(error)) from None
        return _wrap(document)

    def to_json(self) -> str:
        return json.dumps(self._document, separators=(",", ":"))

    def save(self, path: PathLike) -> None:
        write_file(path, self.to_json() + "\n")

    @property
    def claims(self) -> tuple[Claim, ...]:
        """The claims, once the checker has accepted them."""
        if self._claims is None:
            self._claims = _verified(self._document)
        return self._claims

    @property
    def problem(self) -> Problem:
        if self._graph is None:
            self._graph = graph_from_block(self._document["problem"])
        return problem_of(self._graph)

    def explain(self, max_steps: int | None = 200) -> str:
        """The claims and proofs in readable form; None shows every step of a long proof."""
        from .explanation import explain

        return explain(self._document, self.claims, graph_of(self.problem), max_steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._document == other._document

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __reduce__(self) -> tuple[Any, ...]:
        return _wrap, (self._document, self._graph)

    def __repr__(self) -> str:
        try:
            return "\n".join(sentence(claim, graph_of(self.problem)) for claim in self.claims)
        except (InvalidCertificate, InputError) as error:
            return f"A certificate that cannot be used: {error}"


def _wrap(document: Any, graph: Graph | None = None) -> Certificate:
    certificate = Certificate.__new__(Certificate)
    certificate._document, certificate._graph, certificate._claims = document, graph, None
    return certificate


def _verified(document: Any) -> tuple[Claim, ...]:
    try:
        _, claims = checker.check(document)
    except checker.Malformed as error:
        raise MalformedCertificate(str(error)) from None
    except checker.Rejected as error:
        raise InvalidCertificate(str(error)) from None
    return tuple(Claim(**{k: v for k, v in claim.items() if k != "proof"}) for claim in claims)


def check(
    certificate: Certificate | Mapping[str, Any] | PathLike, problem: Problem | None = None
) -> tuple[Claim, ...]:
    """Run the checker and return the proved claims, or raise InvalidCertificate.

    The certificate may be given by a result, a path or parsed JSON. With `problem`, it must be
    about that one.
    """
    certificate = getattr(certificate, "certificate", certificate)
    if isinstance(certificate, Mapping):
        certificate = _wrap(dict(certificate))
    elif certificate is None:
        raise InputError("there is no certificate to check: nothing was proved")
    elif not isinstance(certificate, Certificate):
        certificate = Certificate.load(certificate)
    certificate._claims = claims = _verified(certificate._document)
    if problem is not None:
        difference = first_difference(graph_of(certificate.problem), graph_of(problem))
        if difference:
            raise InvalidCertificate(f"it is about another problem: they differ in {difference}")
    return claims


def issue(graph: Graph, claims: Iterable[tuple[Claim, list[Step] | None]]) -> Certificate:
    """A certificate for claims with their proofs, returned only if the checker accepts it."""
    certificate = _unchecked(graph, [claim_block(claim, steps) for claim, steps in claims])
    try:
        check(certificate)
    except InvalidCertificate as error:
        raise SearchError(f"the checker refused the answer, so it is withheld: {error}") from None
    return certificate


def merge(graph: Graph, certificates: Iterable[Certificate | None]) -> Certificate | None:
    """The claims of issued certificates about one graph, each once; None if there are none."""
    blocks: dict[Claim, Any] = {}
    for each in filter(None, certificates):
        blocks.update(zip(each.claims, each._document["claims"], strict=True))
    if not blocks:
        return None
    # The checker takes claims one at a time, so it has already accepted each of these.
    merged = _unchecked(graph, list(blocks.values()))
    merged._claims = tuple(blocks)
    return merged


def proof_steps(certificate: Certificate) -> list[Step]:
    """The proof of the first claim."""
    steps: list[Step] = certificate._document["claims"][0]["proof"]["steps"]
    return steps


def _unchecked(graph: Graph, claims: list[dict[str, Any]]) -> Certificate:
    # The oldest version that will do, so that old copies of the checker accept it.
    steps = (step for claim in claims for step in claim.get("proof", {}).get("steps", ()))
    version = max((checker.RULES[checker.rule_of(step)] for step in steps), default=1)
    header = {"format": "dpexact-certificate", "version": version}
    return _wrap({**header, "problem": block_of(graph), "claims": claims}, graph)
