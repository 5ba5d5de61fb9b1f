"""Short ways to write the parts of a certificate."""

import copy

from dpexact.certificates.certificate import oldest_version


def affine(constant, *terms):
    return {"terms": [list(term) for term in terms], "constant": constant}


def problem(nodes, objective, *constraints):
    rows = [{"node": node, "relation": relation} for node, relation in constraints]
    return {"nodes": nodes, "sense": "minimize", "objective": objective, "constraints": rows}


def combine(over="1", **multipliers):
    return {"combine": multipliers, "over": over}


def lemma(name, constant, *terms):
    return {"lemma": affine(constant, *terms), "name": name}


def branch(name, constant, *terms):
    return {"branch": affine(constant, *terms), "name": name}


def integer_branch(name, constant, *terms):
    return {"integer_branch": affine(constant, *terms), "name": name}


def enclose(box, *entries):
    return {"enclose": list(entries), "box": [[0, name] for name in box.split()]}


def certificate(problem, kind, steps=None, **fields):
    claim = {"kind": kind, **fields, **({} if steps is None else {"proof": {"steps": steps}})}
    version = oldest_version(problem, [claim])
    document = {"format": "dpexact-certificate", "version": version, "problem": problem}
    return copy.deepcopy({**document, "claims": [claim]})


def bounded(problem, value, *steps):
    return certificate(problem, "bound", list(steps), value=value)


def changed(document, path, value):
    document = target = copy.deepcopy(document)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    for key in parents:
        target = target[key]
    target[last] = value
    return document


DONE = combine()
