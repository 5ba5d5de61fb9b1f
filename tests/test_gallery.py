import re

import numpy as np

from dpexact import gallery


def test_a_size_may_be_numpys():
    assert gallery.get("P4", np.int64(3)) == gallery.get("P4(3)")


def test_the_table_gives_each_size_minimum_and_source():
    head, *rows = (re.split(r"  +", line) for line in gallery.table().split("\n"))
    assert head == ["name", "variables", "minimum", "source"]
    assert [row[0] for row in rows] == list(gallery.names())
    assert ["P11", "3", "349/3", "Joki et al., DC test set"] in rows
    assert ["example-8.2", "1", "unbounded", "Bagirov and Ugon (2024)"] in rows
    assert max(map(len, gallery.table().split("\n"))) <= 80
