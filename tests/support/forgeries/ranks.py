"""Version 3: the rank node."""

from .writing import DONE, affine, bounded, certificate, changed, combine, enclose, lemma, problem

# Node 3 is t, the median of x, -x and 1, which is min(|x|, 1).
# Node 9 is the sum of the two smallest, which is min(0, 1 - |x|).
NODES = [
    {"variable": "x"},
    affine("0", (0, "-1")),
    affine("1"),
    {"rank": 2, "of": [0, 1, 2]},
    affine("0", (3, "-1")),
    affine("-1"),
    {"max": [1, 4]},
    {"max": [4, 0]},
    {"max": [5, 4]},
    affine("0", (6, "-1"), (7, "-1"), (8, "-1"), (3, "-1")),
    affine("2", (0, "1")),
    affine("-2", (0, "1")),
]
LEAST, MOST = problem(NODES[:4], 3), problem(NODES[:5], 4)
LEAST_FAR, MOST_FAR = problem(NODES, 3, (11, ">=")), problem(NODES, 4, (11, ">="))  # x >= 2
SUM = problem(NODES, 9, (10, ">="), (11, "<="))  # -2 <= x <= 2
TWINS = changed(LEAST, "nodes/3/of", [0, 0, 2])  # t is x


def ranked(k, of=LEAST):
    return changed(of, "nodes/3/rank", k)


def place(name, low, position):
    return {"place": 3, "low": low, "position": position, "name": name}


def floor(constant, *positions):
    return {"floor": affine(constant), "of": 3, "by": list(positions)}


def ceiling(constant, *positions):
    return {"ceiling": affine(constant), "of": 3, "by": list(positions)}


def trim(level, *rows, low=2):
    return {"trim": 3, "low": low, "level": affine(level), "rows": list(rows), "name": "sum"}


def sum_of(*low):
    """A trim that takes these positions to be the low ones."""
    return trim("0", *([6 + i, 0, 1024 * (i in low), "0"] for i in range(3)), low=len(low))


def at(x, value, kind, steps=None, problem=LEAST, **fields):
    return certificate(problem, kind, steps, point=[x], value=value, **fields)


def by_chords(*rows, value="-1", problem=SUM):
    return bounded(problem, value, enclose("c0 c1"), trim("1", *rows), BY_SUM)


def flat(*trims):
    """The sum is 0 near x = 0, where x and -x are low."""
    return at("0", "0", "local_optimum", [*FROM_BELOW[2:4], *trims, BY_SUM], SUM)


MEAN, BY_SUM = combine("2", b="1", c="1"), combine(sum="1")
# Either 1 is low, or both x and -x are.
FROM_BELOW = [place("a", 2, 2), combine(a="1"), place("b", 2, 0), place("c", 2, 1), MEAN]
FROM_ABOVE = [place("a", 1, 2), place("b", 1, 0), place("c", 1, 1), MEAN, combine(a="1")]
CHORDS = [[6, 768, 768, "3/4"], [7, 768, 768, "3/4"], [8, 0, 0, "0"]]  # of (1 - u)+ over the box
LOW_ROWS = [[6, 0, 1024, "0"], [7, 0, 1024, "0"]]
EVERY_PAIR = [
    *[place("a", 2, 2), place("b", 2, 0)],
    *[place("c", 2, 1), sum_of(0, 2), combine(sum="1", c0="1")],
    *[place("c", 2, 1), sum_of(1, 2), combine(sum="1", c1="1")],
    *[place("b", 2, 0), place("c", 2, 1), sum_of(0, 1), BY_SUM],
]
AT_LEAST_ONE = [enclose("", floor("1", 2)), DONE]  # enough once x is placed high

TRUE = {
    "a least median": at("0", "0", "global_optimum", FROM_BELOW),
    "a greatest median": at("1", "-1", "global_optimum", FROM_ABOVE, MOST),
    "by placing one argument twice": bounded(
        LEAST,
        "0",
        place("d", 2, 2),
        place("a", 2, 2),
        combine(a="1"),
        *FROM_BELOW[:1],
        *FROM_BELOW[2:],
    ),
    "by a rank's floor": bounded(LEAST_FAR, "1", enclose("c0", floor("1", 0, 2)), DONE),
    "by a rank's ceiling": bounded(MOST_FAR, "-1", enclose("c0", ceiling("1", 1, 2)), DONE),
    "by a floor that counts a high argument": bounded(
        LEAST_FAR, "1", place("a", 2, 0), combine(a="1", c0="1"), *AT_LEAST_ONE
    ),
    "by a floor from a repeated argument": bounded(
        {**TWINS, "constraints": [{"node": 0, "relation": ">="}]},
        "0",
        enclose("c0", {**floor("0", 0, 1), "floor": affine("0", (0, "1"))}),
        DONE,
    ),
    "by a floor that cancels a maximum": bounded(
        problem(
            [*NODES[:2], {"max": [0, 1]}, {"rank": 1, "of": [2]}, affine("0", (3, "1"), (2, "-1"))],
            4,
        ),
        "0",
        enclose("", {**floor("0", 0), "floor": affine("0", (2, "1"))}),
        DONE,
    ),
    "a trimmed sum, by chords": at(
        "2", "-1", "global_optimum", [enclose("c0 c1"), trim("1", *CHORDS), BY_SUM], SUM
    ),
    "a trimmed sum, by placing": at("-2", "-1", "global_optimum", EVERY_PAIR, SUM),
    "local, with two arguments placed": at(
        "2", "1", "local_optimum", [place("a", 2, 2), combine(a="1")]
    ),
    "local, by a rank's floor": at("2", "1", "local_optimum", AT_LEAST_ONE),
    "local, by a rank's ceiling": at(
        "2", "-1", "local_optimum", [enclose("", ceiling("1", 2)), DONE], MOST
    ),
    "local, by a trim": flat(sum_of(0, 1)),
    "a repeated argument counts twice": at("0", "0", "feasible", problem=TWINS),
    "not local, at a tie": at("1", "1", "not_local", direction=["-1"]),
    "a least argument with no bound": at("0", "0", "unbounded", problem=ranked(1), ray=["1"]),
    "a ray on which the median stays 1": at(
        "1",
        "-1",
        "unbounded",
        problem=problem([*NODES[:4], affine("-1", (3, "1"))], 1, (4, "==")),
        ray=["1"],
    ),
}

REJECTED = {
    "a dropped high case": at("1", "1", "global_optimum", FROM_BELOW[:2]),
    "a dropped low case": bounded(MOST, "0", *FROM_ABOVE[:4]),
    "the proof for a higher rank": bounded(
        ranked(1), "0", *[{**step, "low": 1} if "low" in step else step for step in FROM_BELOW]
    ),
    "the proof for a lower rank": bounded(
        ranked(3, MOST),
        "-1",
        *[{**step, "low": 2} if "low" in step else step for step in FROM_ABOVE],
    ),
    "one argument counted high twice": bounded(LEAST, "1", *FROM_BELOW[:2], place("b", 2, 2)),
    "one argument counted low twice": bounded(
        MOST, "-1", place("a", 1, 2), place("b", 1, 2), combine(a="1")
    ),
    "a placing kept after its lemma": bounded(
        LEAST, "1", lemma("l", "0"), place("a", 2, 0), DONE, DONE, *AT_LEAST_ONE
    ),
    "a placing kept for the other case": bounded(
        LEAST, "1", place("a", 2, 0), *AT_LEAST_ONE, *AT_LEAST_ONE
    ),
    # To be one of the two largest is not to be the largest.
    "a placing used for the other count": bounded(
        LEAST_FAR, "1", place("a", 1, 0), combine(a="1", c0="1"), *AT_LEAST_ONE
    ),
    "a low argument taken to equal the rank": bounded(
        ranked(3, MOST), "-1", place("a", 2, 2), combine(a="-1"), combine(a="1")
    ),
    "a high argument taken to equal the rank": bounded(
        LEAST, "1", place("a", 2, 2), combine(a="1"), combine(a="-1")
    ),
    "a trim taken for an equality": bounded(
        {**SUM, "sense": "maximize"}, "-1", enclose("c0 c1"), trim("1", *CHORDS), combine(sum="-1")
    ),
    "a rank split as a maximum": bounded(MOST, "-1", {"split": 3, "name": "s"}, DONE),
    "a rank taken to be above an argument": bounded(LEAST, "1", combine(**{"m3.2": "1"})),
    "a rank enclosed as a maximum": bounded(LEAST, "1", enclose("", [3, 2, 2, 0]), DONE),
    "a rank with no floor": bounded(LEAST, "0", DONE),
    "a floor from too few arguments": bounded(LEAST, "1", *AT_LEAST_ONE),
    "a floor from one position twice": bounded(LEAST, "1", enclose("", floor("1", 2, 2)), DONE),
    "a floor above an argument": bounded(LEAST_FAR, "2", enclose("c0", floor("2", 0, 2)), DONE),
    "a ceiling from too few arguments": bounded(
        MOST_FAR, "2", enclose("c0", ceiling("-2", 1)), DONE
    ),
    "a ceiling below an argument": bounded(MOST_FAR, "0", enclose("c0", ceiling("0", 1, 2)), DONE),
    "a rank's floor used as a ceiling": bounded(
        MOST_FAR, "0", enclose("c0", floor("0", 0, 2)), DONE
    ),
    "a tie taken to be high": at("1", "1", "local_optimum", AT_LEAST_ONE),
    "a tie taken to be low": at("0", "0", "local_optimum", [enclose("", ceiling("0")), DONE], MOST),
    "a floor from a high argument, listed too": at(
        "2", "1", "local_optimum", [enclose("c0", floor("2", 0)), DONE], LEAST_FAR
    ),
    "a ceiling from a low argument, listed too": at(
        "2", "-1", "local_optimum", [enclose("c0", ceiling("-2", 1)), DONE], MOST_FAR
    ),
    "a ceiling that counts the rank's own argument": bounded(
        MOST_FAR,
        "2",
        *[place("a", 2, 2), enclose("c0", ceiling("-2", 1)), DONE],
        *[place("b", 2, 0), combine(a="1", b="1", c0="1")],
    ),
    "a tie with one case": at("1", "1", "local_optimum", FROM_BELOW[:2]),
    "a local placing called global": at("2", "1", "global_optimum", AT_LEAST_ONE),
    "a bound past the caps": by_chords(*CHORDS, value="-99/100"),
    "a cap below 0": by_chords([6, 1024, 1024, "0"], [7, 1024, 1024, "0"], CHORDS[2], value="0"),
    "a cap below the level less its argument": by_chords(
        [6, 0, 0, "0"], [7, 0, 0, "0"], CHORDS[2], value="2"
    ),
    "a cap below 0 at a high argument": flat(trim("0", *LOW_ROWS, [8, 0, 0, "-1"])),
    "a cap too low at a low argument": flat(trim("1", *LOW_ROWS, CHORDS[2])),
    "a trim that uses the other count's placings": flat(
        {**trim("0", *LOW_ROWS, CHORDS[2], low=1), "name": "other"}, sum_of(0, 1)
    ),
    "a trim with nothing placed": bounded(SUM, "0", sum_of(0, 1), BY_SUM),
    "a hinge of another argument": by_chords(*CHORDS, problem=changed(SUM, "nodes/8/max/0", 2)),
    "a hinge with a third argument": by_chords(
        *CHORDS, problem=changed(SUM, "nodes/8/max", [5, 4, 2])
    ),
    "a hinge that is no maximum": by_chords(*CHORDS[:2], [5, 0, 0, "0"]),
    "a trim that hides a constraint": bounded(
        SUM, "-1", enclose("c0 c1"), {**trim("1", *CHORDS), "name": "c0"}, combine(c0="1")
    ),
    "a repeated argument counted once": at("0", "1", "feasible", problem=TWINS),
    "a direction in which the median is level": at("1", "1", "not_local", direction=["1"]),
    "a slope of an argument that is not tied": at(
        "0", "-1", "not_local", problem=ranked(3, MOST), direction=["1"]
    ),
    "a ray on which the median is level": at("0", "0", "unbounded", problem=MOST, ray=["1"]),
    "a ray on which the median leaves 0": at(
        "0", "0", "unbounded", problem=problem(NODES[:4], 1, (3, "<=")), ray=["1"]
    ),
}

VALUED = at("0", "0", "feasible")
MALFORMED = {
    "a rank in version 2": changed(VALUED, "version", 2),
    "a rank of 0": at("0", "1", "feasible", problem=ranked(0)),
    "a rank past the last": changed(VALUED, "problem/nodes/3/rank", 4),
    "a rank that is true": changed(VALUED, "problem/nodes/3/rank", True),
    "a rank of nothing": changed(VALUED, "problem/nodes/3/of", []),
    "a rank of itself": changed(VALUED, "problem/nodes/3/of", [0, 1, 3]),
    "a maximum placed": bounded(SUM, "0", {**place("a", 2, 0), "place": 6}, DONE),
    "a rank's index as a float": bounded(
        LEAST, "0", {**FROM_BELOW[0], "place": 3.0}, *FROM_BELOW[1:]
    ),
    "all three called low": bounded(LEAST, "1", place("a", 3, 2), combine(a="1")),
    "a count that is true": bounded(MOST, "-1", place("a", True, 2), *FROM_ABOVE[1:]),
    "none called low": bounded(MOST, "-1", place("a", 0, 2), combine(a="1")),
    "a position past the last": bounded(LEAST, "0", place("a", 2, 3), *FROM_BELOW[1:]),
    "a negative position": bounded(LEAST, "1", enclose("", floor("1", 2, -1)), DONE),
    "a floor made of its own rank": bounded(
        LEAST, "0", enclose("", {**floor("0", 0, 1), "floor": affine("0", (3, "1"))}), DONE
    ),
    "a floor that is a ceiling too": bounded(
        LEAST_FAR, "1", enclose("c0", {**floor("1", 0, 2), **ceiling("1", 0, 2)}), DONE
    ),
    "a trim that leaves out a row": by_chords(*CHORDS[:2]),
    "a row of three": by_chords(*CHORDS[:2], [8, 0, 0]),
    "a row with a share past the whole": by_chords(*CHORDS[:2], [8, 1025, 1025, "0"]),
}
