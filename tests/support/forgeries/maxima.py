"""Versions 1 and 2: the syntax, every kind of claim, and the rules for maxima."""

from .writing import DONE, affine, bounded, branch, certificate, changed, combine, enclose, lemma

# minimize -|x| subject to x + 1 >= 0 and x - 2 <= 0. Node 2 is t = |x|.
TENT = {
    "nodes": [
        {"variable": "x"},
        {"terms": [[0, "-1"]], "constant": "0"},
        {"max": [0, 1]},
        {"terms": [[2, "-1"]], "constant": "0"},
        {"terms": [[0, "1"]], "constant": "1"},
        {"terms": [[0, "1"]], "constant": "-2"},
    ],
    "sense": "minimize",
    "objective": 3,
    "constraints": [{"node": 4, "relation": ">="}, {"node": 5, "relation": "<="}],
}
OPEN = {**TENT, "constraints": TENT["constraints"][:1]}
EMPTY = {**TENT, "constraints": [{"node": 4, "relation": "=="}, {"node": 5, "relation": ">="}]}

SPLIT = {"split": 2, "name": "s"}
RIGHT, LEFT = combine(s="1", c1="1"), combine(s="1", c0="1")
CAP = lemma("cap", "2", (2, "-1"))  # t <= 2
SIGN = branch("b", "0", (0, "1"))
IS_X, IS_MINUS_X = [2, 0, 1, 1024, 1024, 0, "0"], [2, 0, 1, 0, 0, 1024, "0"]
POSITIVE, NEGATIVE = enclose("b c1", IS_X), enclose("c0 b", IS_MINUS_X)
CHORD = [2, 0, 1, 512, 768, 256, "3/2"]  # t <= x/2 + 3/2, which touches at x = -1
VALLEY = {**TENT, "objective": 2}  # minimize |x|
DEAD = {  # minimize -t subject to x + 1 >= 0 and x <= 0, where t = max(x, 0) is node 2
    **TENT,
    "nodes": [TENT["nodes"][0], {"terms": [], "constant": "0"}, *TENT["nodes"][2:]],
    "constraints": [TENT["constraints"][0], {"node": 0, "relation": "<="}],
}
LIVE = {**DEAD, "constraints": TENT["constraints"]}  # the same up to x = 2
PINNED = {**TENT, "constraints": EMPTY["constraints"][:1]}  # x == -1
GAP = {**TENT, "nodes": [*TENT["nodes"], affine("0", (2, "1"), (0, "-1"))], "objective": 6}  # t - x
IS_ZERO, BELOW_ONE = [2, 0, 1, 0, 0, 1024, "0"], [2, 0, 1, 0, 0, 1024, "1"]


def best(steps=(SPLIT, RIGHT, LEFT), point="2", value="-2"):
    return certificate(TENT, "global_optimum", list(steps), point=[point], value=value)


def local(steps, point="-1", value="-1"):
    return certificate(TENT, "local_optimum", steps, point=[point], value=value)


def beaten(point, value, better, better_value):
    fields = {"better_point": [better], "better_value": better_value}
    return certificate(TENT, "not_global", point=[point], value=value, **fields)


def descends(point, value, direction):
    return certificate(TENT, "not_local", point=[point], value=value, direction=[direction])


def outside(point, value, constraint):
    return certificate(TENT, "not_feasible", point=[point], value=value, constraint=constraint)


def falls(problem, ray):
    return certificate(problem, "unbounded", point=["0"], value="0", ray=[ray])


TRUE = {
    "by halves": best([SIGN, POSITIVE, DONE, NEGATIVE, DONE]),
    "by a chord": bounded(TENT, "-5/2", enclose("c0 c1", CHORD), DONE),
    "by a maximum that is 0": bounded(DEAD, "0", enclose("c1", IS_ZERO), DONE),
    "by a floor": bounded(VALLEY, "0", enclose("", [2, 0, 1, 512]), DONE),
    "by a constant ceiling": best([enclose("c0 c1", [2, 0, 0, 0, 0, 0, "2"]), DONE]),
    "by an inherited ceiling": best(
        [SIGN, enclose("b", IS_X), enclose("c1"), DONE, NEGATIVE, DONE]
    ),
    "by a branch alone": best([SIGN, SPLIT, RIGHT, LEFT, SPLIT, RIGHT, LEFT]),
    "local, by an active ceiling": local([enclose("c0", IS_MINUS_X), DONE]),
    "infeasible in a box": certificate(EMPTY, "infeasible", [enclose("c1"), combine(c0="-1")]),
    "global": best(),
    "by a lemma": best([CAP, SPLIT, RIGHT, LEFT, combine("3/2", cap="6/4")]),
    "with the cutoff": best([SPLIT, RIGHT, combine(s="1", c0="1", cutoff="1")]),
    "by a contradiction with the cutoff": bounded(
        TENT, "-3", SPLIT, combine("2", s="1", c1="1", cutoff="1"), LEFT
    ),
    "with a multiplier of 0": best([SPLIT, RIGHT, combine(s="1", c0="1", c1="0")]),
    "with a side that lacks its variable": bounded(
        TENT, "-5/2", lemma("l", "1"), DONE, enclose("l c0 c1", CHORD), DONE
    ),
    "local": local([SPLIT, LEFT]),
    "bound": certificate(TENT, "bound", [SPLIT, RIGHT, LEFT], value="-3"),
    "infeasible": certificate(EMPTY, "infeasible", [combine(c0="-1", c1="1")]),
    "feasible": certificate(TENT, "feasible", point=["1/2"], value="-1/2"),
    "not global": beaten("-1", "-1", "3/2", "-3/2"),
    "not local": descends("0", "0", "-1"),
    "not feasible": outside("3", "-3", 1),
    "unbounded": falls(OPEN, "1"),
}

REJECTED = {
    "a dropped half": best([SIGN, NEGATIVE, DONE], "-1", "-1"),
    "a dropped second half": best([SIGN, POSITIVE, DONE]),
    "the same sign in both halves": best([SIGN, POSITIVE, DONE, POSITIVE, DONE]),
    "halves in the wrong order": best([SIGN, NEGATIVE, DONE, POSITIVE, DONE]),
    "a branch that hides a constraint": best([{**SIGN, "name": "c0"}, *[SPLIT, RIGHT, LEFT] * 2]),
    "a ceiling kept for the other half": best([SIGN, POSITIVE, DONE, enclose("c1"), DONE]),
    "a ceiling kept after its lemma": bounded(
        TENT, "-5/2", lemma("l", "1"), enclose("c0 c1", CHORD), DONE, enclose("c1"), DONE
    ),
    "a ceiling of one argument": best([enclose("c0 c1", IS_MINUS_X), DONE], "-1", "-1"),
    "a chord too low": bounded(TENT, "-5/2", enclose("c0 c1", [*CHORD[:6], "149/100"]), DONE),
    "a bound past the chord": bounded(TENT, "-249/100", enclose("c0 c1", CHORD), DONE),
    "a chord over an open box": bounded(OPEN, "-5/2", enclose("c0", CHORD), DONE),
    "a maximum kept at 0 in the other half": bounded(
        LIVE,
        "0",
        {**SIGN, "branch": TENT["nodes"][1]},
        enclose("b", IS_ZERO),
        DONE,
        enclose("b c1"),
        DONE,
    ),
    "a floor of 0 taken for the value": bounded(LIVE, "0", enclose("", IS_ZERO[:4]), DONE),
    "a ceiling of 0 since raised": bounded(DEAD, "0", enclose("c1", IS_ZERO, BELOW_ONE), DONE),
    "a floor of 0 since lowered": bounded(
        {**DEAD, "objective": 2}, "0", enclose("c0 c1", IS_ZERO, [2, 0, 1, 1024]), DONE
    ),
    "a ceiling of half an argument": local([enclose("c0", [2, 0, 1, 0, 0, 512, "0"]), DONE]),
    "a floor kept after its lemma": bounded(
        VALLEY, "0", lemma("l", "1"), enclose("", [2, 0, 1, 512]), DONE, DONE
    ),
    "a floor used as a ceiling": best([enclose("c0 c1", [2, 0, 1, 512]), DONE], "0", "0"),
    "a ceiling used as a floor": bounded(VALLEY, "1", enclose("c0 c1", CHORD), DONE),
    "a floor that is no argument": bounded(VALLEY, "1", enclose("c0", [2, 3, 3, 0]), DONE),
    "a floor from another node": bounded(
        {**VALLEY, "nodes": [*TENT["nodes"], {"terms": [], "constant": "1"}]},
        "1",
        enclose("", [2, 0, 6, 0]),
        DONE,
    ),
    "a floor from another node, named first": bounded(
        {**VALLEY, "nodes": [*TENT["nodes"], affine("1")]}, "1", enclose("", [2, 6, 0, 1024]), DONE
    ),
    "an enclosed variable": best([enclose("", [0, 0, 0, 0]), SPLIT, RIGHT, LEFT]),
    "a box with an unknown side": best([enclose("wall"), SPLIT, RIGHT, LEFT]),
    "a side from the wrong end": bounded({**OPEN, "objective": 1}, "1", enclose("c0"), DONE),
    "an inherited box": best([SIGN, POSITIVE, enclose(""), DONE, NEGATIVE, DONE]),
    "a contradiction that only touches": certificate(
        TENT, "infeasible", [enclose("c0"), combine()]
    ),
    "an active ceiling called global": best([enclose("c0", IS_MINUS_X), DONE], "-1", "-1"),
    "a moved point": best(point="1"),
    "a moved point with its true value": best(point="-1", value="-1"),
    "an infeasible point": best(point="-2"),
    "a changed value": best(value="-3"),
    "a changed constraint": changed(best(), "problem/nodes/4/constant", "3"),
    "a changed sense": changed(best(), "problem/sense", "maximize"),
    "a changed coefficient": changed(best(), "problem/nodes/1/terms/0/1", "-3"),
    "a dropped case": best([SPLIT, LEFT], "-1", "-1"),
    "a dropped last case": best([SPLIT, RIGHT]),
    "a step too many": best([SPLIT, RIGHT, LEFT, LEFT]),
    "an empty proof": best([]),
    "a local proof relabelled global": changed(TRUE["local"], "claims/0/kind", "global_optimum"),
    "a local proof at a kink with one case": local([SPLIT, RIGHT], "0", "0"),
    "a negative multiplier": certificate(TENT, "infeasible", [combine(c0="-1", c1="-1")]),
    "an upper bound taken for an equality": bounded(
        {**TENT, "objective": 0}, "2", combine(c1="-1")
    ),
    "a lower bound taken for an equality": bounded({**TENT, "objective": 1}, "1", combine(c0="-1")),
    "a maximum taken to equal an argument": bounded(
        {**GAP, "sense": "maximize"}, "0", combine(**{"m2.0": "-1"})
    ),
    "the cutoff taken for an equality": bounded(TENT, "0", combine(cutoff="-1")),
    "a lemma taken for an equality": bounded(TENT, "0", lemma("l", "1"), DONE, combine(l="-1")),
    "a first half taken for an equality": bounded(
        TENT, "0", branch("b", "1"), combine(b="-1"), combine(b="1")
    ),
    "a second half taken for an equality": bounded(
        TENT, "0", branch("b", "-1"), combine(b="1"), combine(b="-1")
    ),
    "a case taken for an equality": bounded(
        GAP, "0", SPLIT, combine(s="-1"), combine(**{"m2.0": "1"})
    ),
    "a point above an equality": certificate(PINNED, "feasible", point=["0"], value="0"),
    "a point below an equality": certificate(PINNED, "feasible", point=["-2"], value="-2"),
    "a zero divisor": best([combine("0")], "0", "0"),
    "a negative divisor": best([combine("-1", cutoff="1")], "0", "0"),
    "the cutoff alone": best([combine(cutoff="1")], "0", "0"),
    "a cutoff for infeasibility": certificate(TENT, "infeasible", [combine(cutoff="1")]),
    "a combination of nothing": best([combine()], "0", "0"),
    "a lemma used in its own proof": best([CAP, combine(cap="1"), combine(cap="1")]),
    "a lemma used after its case": best([SPLIT, CAP, RIGHT, combine(cap="1"), combine(cap="1")]),
    "a case used after its lemma": best([CAP, SPLIT, RIGHT, LEFT, RIGHT]),
    "a lemma left unproved": best([CAP, combine(cap="1")]),
    "a name used twice": best([{**SPLIT, "name": "cutoff"}, *[combine(cutoff="1", c1="1")] * 2]),
    "a lemma that hides a constraint": best(
        [{**CAP, "name": "c0"}, SPLIT, RIGHT, LEFT, combine(c0="1")]
    ),
    "a split on a variable": best([{**SPLIT, "split": 0}, RIGHT]),
    "a bound too high": changed(TRUE["bound"], "claims/0/value", "-3/2"),
    "an equal point called better": beaten("-1", "-1", "1", "-1"),
    "a better point outside": beaten("-1", "-1", "3", "-3"),
    "a better point with a false value": beaten("2", "-2", "0", "-3"),
    "a direction that leaves": descends("-1", "-1", "-1"),
    "a direction that climbs": descends("-1", "-1", "1"),
    "no direction": descends("0", "0", "0"),
    "a constraint that holds": outside("3", "-3", 0),
    "a false value outside": outside("3", "0", 1),
    "a ray that leaves": falls(OPEN, "-1"),
    "a ray in a box": falls(TENT, "1"),
    "no ray": falls(OPEN, "0"),
    "a false claim after a true one": changed(
        best(), "claims", best()["claims"] + best([])["claims"]
    ),
}

MALFORMED = {
    "a branch in version 1": changed(TRUE["by a branch alone"], "version", 1),
    "an enclosure in version 1": changed(TRUE["by a chord"], "version", 1),
    "a share past the whole": bounded(VALLEY, "0", enclose("", [2, 0, 0, 1025]), DONE),
    "a negative share": bounded(VALLEY, "0", enclose("", [2, 0, 1, -1]), DONE),
    "an entry of five": bounded(VALLEY, "0", enclose("", [2, 0, 1, 512, 0]), DONE),
    "a pair that is an object": best([{"enclose": [], "box": [{"0": 0, "1": "c0"}]}, DONE]),
    "a long pair": best([{"enclose": [], "box": [[0, "c0", "c1"]]}, SPLIT, RIGHT, LEFT]),
    "an offset as a JSON number": best([enclose("c0 c1", [2, 0, 0, 0, 0, 0, 2]), DONE]),
    "not an object": [],
    "no claims": changed(best(), "claims", []),
    "another format": changed(best(), "format", "other"),
    "another version": changed(best(), "version", 4),
    "a version that is true": changed(best(), "version", True),
    "an unknown key": changed(best(), "claims/0/trust", "me"),
    "a missing key": changed(best(), "problem/constraints/0", {"node": 4}),
    "a constraint that is a list": changed(best(), "problem/constraints/0", [4, ">="]),
    "a claim that is a list": changed(best(), "claims/0", []),
    "a node that is a number": changed(best(), "problem/nodes/0", 0),
    "an unknown kind": changed(best(), "claims/0/kind", "optimal"),
    "a point that is a string": changed(best(), "claims/0/point", "2"),
    "a zero denominator": best(value="-2/0"),
    "a negative denominator": best(value="2/-1"),
    "a decimal": best(value="-2.0"),
    "a JSON number": best(value=-2),
    "a trailing newline": best(value="-2\n"),
    "foreign digits": best(point="\N{ARABIC-INDIC DIGIT TWO}"),
    "too many digits": best([SPLIT, RIGHT, combine(s="1", c0="1", c1="0/" + "1" * 1_000_001)]),
    "a short point": changed(best(), "claims/0/point", []),
    "a long point": changed(best(), "claims/0/point", ["2", "2"]),
    "a name that is no string": changed(best(), "problem/nodes/0/variable", 1),
    "a repeated variable": changed(
        changed(TRUE["infeasible"], "problem/nodes/1", {"variable": "x"}), "problem/objective", 0
    ),
    "a maximum of nothing": changed(best(), "problem/nodes/2/max", []),
    "a maximum of itself": changed(best(), "problem/nodes/2/max", [0, 2]),
    "a negative index": changed(best(), "problem/objective", -3),
    "an index that is true": changed(best(), "problem/nodes/2/max", [0, True]),
    "a short term": changed(best(), "problem/nodes/1/terms/0", [0]),
    "a term that is an object": changed(best(), "problem/nodes/1/terms/0", {"0": 0, "1": "-1"}),
    "a long term": changed(best(), "problem/nodes/1/terms/0", [0, "-1", "x"]),
    "an unknown sense": changed(best(), "problem/sense", "min"),
    "a strict relation": changed(best(), "problem/constraints/0/relation", ">"),
    "multipliers in a list": best([{"combine": [], "over": "1"}]),
}
