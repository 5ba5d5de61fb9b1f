"""The Certificate, and the only way to the checker.

A certificate's claims are those that the checker accepted for the problem in its own document.
A graph that is kept beside the document adds names, and is never evidence of what it says.
"""

from __future__ import annotations

import contextlib
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .. import checker
from ..errors import InputError, InvalidCertificate, MalformedCertificate, SearchError
from ..files import PathLike, decode, read_bytes, write_file
from ..limits import MAX_CERTIFICATE_BYTES
from ..model.blocks import block_of, graph_as_numbered, graph_from_block
from ..model.graph import Graph
from ..model.graph.comparison import first_difference
from ..model.graph.rank_reduction import without_ranks
from ..model.problem import Problem, graph_of, problem_of
from .claims import Claim, Step, claim_block, sentence

Tick = Callable[[], object]


class Certificate:
    """A problem with claims about it and their proofs, in the format of docs/certificates.md.

    Loading one does not vouch for it. `dp.check` does, and so do `claims` and `explain`.
    """

    __slots__ = ("_claims", "_document", "_graph", "_is_issued", "_problem")
    _document: Any
    _graph: Graph | None  # the problem as the user had it, with the names that a document lacks
    _is_issued: bool  # whether the document was written from that graph, in this process
    _problem: Problem | None
    _claims: tuple[Claim, ...] | None

    def __init__(self) -> None:
        raise InputError("a Certificate comes from a result, Certificate.load or from_json")

    @staticmethod
    def load(path: PathLike) -> Certificate:
        """Read a certificate from a file, compressed or not. Its claims are not yet checked."""
        content = read_bytes(path, MAX_CERTIFICATE_BYTES)
        with contextlib.suppress(MalformedCertificate):
            return Certificate.from_json(content)  # as the checker alone would read it
        try:
            return Certificate.from_json(decode(content, str(path)))
        except MalformedCertificate as error:
            raise MalformedCertificate(f"{path}: {error}") from None

    @staticmethod
    def from_json(text: str | bytes) -> Certificate:
        """Read a certificate from JSON text. Its claims are not yet checked."""
        if not isinstance(text, str | bytes):
            raise InputError(f"expected JSON text, not a value of type {type(text).__name__}")
        try:
            document = checker.load(text)
            checker.read_header(document)
        except checker.Malformed as error:
            raise MalformedCertificate(str(error)) from None
        return _wrap(document)

    def to_json(self) -> str:
        """The certificate as JSON text, on one line."""
        return json.dumps(self._document, separators=(",", ":"))

    def save(self, path: PathLike) -> None:
        """Write the JSON to a file, compressed if its name ends in .gz, .bz2 or .xz."""
        write_file(path, self.to_json() + "\n")

    @property
    def claims(self) -> tuple[Claim, ...]:
        """The claims, once the checker has accepted them."""
        return verify(self)

    @property
    def problem(self) -> Problem:
        """The problem that the document states."""
        if self._problem is None:
            stated, kept = graph_from_block(self._document["problem"]), self._graph
            is_same = kept is not None and first_difference(stated, kept) is None
            self._problem = problem_of(kept if kept and is_same else stated)
        return self._problem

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
    certificate._document, certificate._graph, certificate._is_issued = document, graph, False
    certificate._claims = certificate._problem = None
    return certificate


def verify(certificate: Certificate, tick: Tick | None = None) -> tuple[Claim, ...]:
    """Its claims. The checker is run, calling `tick`, unless it has already accepted them."""
    if certificate._claims is not None:
        return certificate._claims
    try:
        _, claims = checker.check(certificate._document, tick or (lambda: None))
    except checker.Malformed as error:
        raise MalformedCertificate(str(error)) from None
    except checker.Rejected as error:
        raise InvalidCertificate(str(error)) from None
    certificate._claims = tuple(
        Claim(**{k: v for k, v in claim.items() if k != "proof"}) for claim in claims
    )
    return certificate._claims


def check(
    certificate: Certificate | Mapping[str, Any] | PathLike, problem: Problem | None = None
) -> tuple[Claim, ...]:
    """Run the checker and return the proved claims, or raise InvalidCertificate.

    The certificate may be given by a result, a path or parsed JSON. With `problem`, it must be
    about that one.

    >>> x = dp.variable("x")
    >>> problem = dp.Problem(abs(x - 3) + 1)
    >>> dp.check(dp.solve(problem).certificate, problem)
    (Claim(global_optimum, point=(3), value=1),)
    """
    certificate = getattr(certificate, "certificate", certificate)
    if isinstance(certificate, Mapping):
        certificate = _wrap(dict(certificate))
    elif certificate is None:
        raise InputError("there is no certificate to check: nothing was proved")
    elif not isinstance(certificate, Certificate):
        certificate = Certificate.load(certificate)
    certificate._claims = certificate._problem = None  # rely on no earlier reading
    claims = certificate.claims
    if problem is not None:
        _require_same(graph_from_block(certificate._document["problem"]), graph_of(problem))
    return claims


def claims_about(graph: Graph, certificate: Certificate) -> tuple[Claim, ...]:
    """The checked claims, after making sure that the certificate is about this graph's problem."""
    claims = certificate.claims
    if not (certificate._is_issued and certificate._graph is graph):
        _require_same(graph_of(certificate.problem), graph)
    return claims


def _require_same(stated: Graph, meant: Graph) -> None:
    if stated is meant or not (difference := first_difference(meant, stated)):
        return
    # A stored certificate of a CVXPY model may spell its sums of the largest out in maxima.
    is_in_maxima = meant.has_ranks and not stated.has_ranks and meant.variables == stated.variables
    if not is_in_maxima or first_difference(without_ranks(meant), stated):
        raise InvalidCertificate(f"it is about another problem: they differ in {difference}")


def issue(
    graph: Graph, claims: Iterable[tuple[Claim, list[Step] | None]], tick: Tick | None = None
) -> Certificate:
    """A certificate for claims with their proofs, returned only if the checker accepts it.

    The checker calls `tick` as it goes. What that raises ends the check, and is passed on.
    """
    return _issued(graph, [claim_block(claim, steps) for claim, steps in claims], tick)


def merge(graph: Graph, certificates: Iterable[Certificate | None]) -> Certificate | None:
    """The claims of certificates about one graph, each once; None if there are none."""
    parts = list(filter(None, certificates))
    if not parts:
        return None
    blocks: dict[Claim, Any] = {}
    for each in parts:
        blocks.update(zip(each.claims, each._document["claims"], strict=True))
    own = (each._document["problem"] for each in parts if each._is_issued and each._graph is graph)
    problem = next(own, None) or block_of(graph)
    if any(each._document["problem"] != problem for each in parts):
        return _issued(graph, list(blocks.values()))
    # The checker takes claims one at a time, and has accepted each for this very problem block.
    newest = max((each._document for each in parts), key=lambda document: document["version"])
    merged = _wrap({**newest, "problem": problem, "claims": list(blocks.values())}, graph)
    merged._claims, merged._is_issued = tuple(blocks), True
    return merged


def proof_graph(certificate: Certificate) -> Graph | None:
    """Its problem, with nodes numbered as in its proofs. None unless the variables come first."""
    if certificate._is_issued:
        return certificate._graph
    return graph_as_numbered(checked_document(certificate)["problem"])


def proof_steps(certificate: Certificate) -> list[Step]:
    """The checked proof that the problem has its optimum, or that it is infeasible."""
    claims = checked_document(certificate)["claims"]
    settling = next(each for each in claims if each["kind"] in ("global_optimum", "infeasible"))
    steps: list[Step] = settling["proof"]["steps"]
    return steps


def checked_document(certificate: Certificate) -> Any:
    """Its JSON, once the checker has accepted it. It is not a copy."""
    verify(certificate)
    return certificate._document


def _issued(graph: Graph, claims: list[dict[str, Any]], tick: Tick | None = None) -> Certificate:
    certificate = _unchecked(graph, claims, tick or (lambda: None))
    try:
        verify(certificate, tick)
    except InvalidCertificate as error:
        raise SearchError(f"the checker refused the answer, so it is withheld: {error}") from None
    certificate._is_issued = True
    return certificate


def oldest_version(block: dict[str, Any], claims: list[dict[str, Any]]) -> int:
    """The first format that has all they use, so that old copies of the checker accept them."""
    has_integer = any(row["relation"] == "integer" for row in block["constraints"])
    if has_integer or any("rank" in node for node in block["nodes"]):
        return 3
    steps = (step for claim in claims if "proof" in claim for step in claim["proof"]["steps"])
    return max((checker.RULES[checker.rule_of(step)] for step in steps), default=1)


def _unchecked(graph: Graph, claims: list[dict[str, Any]], tick: Tick) -> Certificate:
    block = block_of(graph, tick)
    header = {"format": "dpexact-certificate", "version": oldest_version(block, claims)}
    return _wrap({**header, "problem": block, "claims": claims}, graph)
