"""Seeded changes to a certificate. Most keep its format, so that they reach the rules."""

import json
from fractions import Fraction

from dpexact import checker

ODD_VALUES = [None, True, 1.0, -1, 10**30, "", "01", "+1", "1/0", "1/", "1e3", "x", [], {}, [[]]]
SWAPS = [
    ("<=", ">=", "==", "integer"),
    ("minimize", "maximize"),
    ("global_optimum", "local_optimum"),
]


def places(value):
    holders = [value]
    for holder in holders:
        for key, child in holder.items() if type(holder) is dict else enumerate(holder):
            yield holder, key
            if type(child) in (dict, list):
                holders.append(child)


def is_number(value):
    return isinstance(value, str) and checker.NUMBER.fullmatch(value)


def steps_of(document):
    return [s for claim in document["claims"] for s in claim.get("proof", {}).get("steps", ())]


def fact_names(document):
    names = {"cutoff", "c0", "c1", "c99", "m0.0"}
    for step in steps_of(document):
        names.update(step.get("combine", ()), [step.get("name", "cutoff")])
    return sorted(names)


def pick(rng, document, test):
    """A place whose value passes the test, more often in the claims than in the problem."""
    part = document[rng.choice(["problem", "claims", "claims"])]
    return rng.choice([(holder, key) for holder, key in places(part) if test(holder[key])])


def change_number(rng, document):
    holder, key = pick(rng, document, is_number)
    old, step = Fraction(holder[key]), Fraction(rng.choice([1, -1]), rng.choice([1, 7, 10**20]))
    holder[key] = str(rng.choice([old + step, old + step, -old, 2 * old, 0]))


def unreduce_number(rng, document):
    holder, key = pick(rng, document, is_number)
    old, factor = Fraction(holder[key]), rng.choice([2, 6, 2**64 + 1])
    holder[key] = f"{old.numerator * factor}/{old.denominator * factor}" if old else "-0/3"


def change_integer(rng, document):
    holder, key = pick(rng, document, lambda value: type(value) is int)
    holder[key] = rng.choice([holder[key] - 1, holder[key] + 1, holder[key] // 2])


def change_list(rng, document):
    holder, key = pick(rng, document, lambda value: value and isinstance(value, list))
    items = holder[key]
    i, j = rng.randrange(len(items)), rng.randrange(len(items))
    match rng.randrange(3):
        case 0:
            del items[i]
        case 1:
            items.insert(j, items[i])
        case 2:
            items[i], items[j] = items[j], items[i]


def change_word(rng, document):
    holder, key = pick(rng, document, lambda value: any(value in words for words in SWAPS))
    (words,) = (words for words in SWAPS if holder[key] in words)
    holder[key] = rng.choice([word for word in words if word != holder[key]])


def change_name(rng, document):
    step, name = rng.choice(steps_of(document)), rng.choice(fact_names(document))
    if "name" in step:
        step["name"] = name
    elif "box" in step:
        step["box"].insert(rng.randint(0, len(step["box"])), [rng.randrange(4), name])
    else:
        step["combine"][name] = rng.choice(["0", "1", "-1"])


def drop_multiplier(rng, document):
    multipliers = rng.choice([s["combine"] for s in steps_of(document) if s.get("combine")])
    del multipliers[rng.choice(list(multipliers))]


def change_entry(rng, document):
    entry = rng.choice([each for step in steps_of(document) for each in step.get("enclose", ())])
    if isinstance(entry, dict):
        old, new = ("floor", "ceiling") if "floor" in entry else ("ceiling", "floor")
        entry[new] = entry.pop(old)
        return
    shares = [rng.choice([0, 1, 512, 1023, 1024]) for _ in range(3)]
    endings = [entry[3:4], shares[:1] + entry[4:], [*shares, rng.choice(["0", "5", "100"])]]
    entry[3:] = rng.choice(endings)


def swap_branches(rng, document):
    step = rng.choice([s for s in steps_of(document) if "branch" in s or "integer_branch" in s])
    old, new = ("branch", "integer_branch") if "branch" in step else ("integer_branch", "branch")
    step[new] = step.pop(old)
    document["version"] = rng.choice([3, 3, 3, document["version"]])


def add_term(rng, document):
    holder, key = pick(rng, document, lambda value: isinstance(value, dict) and "terms" in value)
    holder[key]["terms"].append([rng.randrange(4), rng.choice(["1", "-1", "1/2", "0"])])


def move_point(rng, document):
    """To another point with its true value, so that the checks after that one are reached."""
    claim = rng.choice([claim for claim in document["claims"] if "point" in claim])
    point = [Fraction(each) + rng.choice([0, 0, 1, -1, Fraction(1, 2)]) for each in claim["point"]]
    problem = checker.read_problem(document["problem"])
    values = checker.evaluate(problem, point, 1)
    value = Fraction(values[problem.objective], values[-1])
    claim.update(point=[str(each) for each in point], value=str(value))


def swap_direction_and_ray(rng, document):
    claim = rng.choice([c for c in document["claims"] if "ray" in c or "direction" in c])
    if "ray" in claim:
        claim.update(kind="not_local", direction=claim.pop("ray"))
    else:
        claim.update(kind="unbounded", ray=claim.pop("direction"))


def break_format(rng, document):
    holder, key = rng.choice(list(places(document)))
    if isinstance(holder, dict) and rng.random() < 0.4:
        holder[rng.choice(["name", "max", "rank", "split", "place", "extra"])] = holder.pop(key)
    else:
        holder[key] = rng.choice(ODD_VALUES)


CHANGES = [change_number] * 4 + [change_integer, change_list, change_entry, change_name] * 2
CHANGES += [unreduce_number, change_word, drop_multiplier, move_point, swap_direction_and_ray]
CHANGES += [swap_branches, add_term, break_format]


def mutant(rng, original):
    """The content of a file that differs from the original."""
    content = before = json.dumps(original).encode()
    while content == before:
        if rng.random() < 0.05:
            place, byte = rng.randrange(len(before)), rng.choice(b' \t\0"\\,:[]{}-/.019e\xc3')
            content = before[:place] + bytes([byte]) + before[place + rng.randrange(2) :]
            continue
        document = json.loads(before)
        try:
            rng.choice(CHANGES)(rng, document)
        except IndexError:  # it has no place for that change
            continue
        content = json.dumps(document).encode()
    return content
