"""The numbers that choose between the search's methods. None can change an answer.

"Bits" measure a tree of cases: k maxima of two arguments that may need a split are k bits.
"""

from __future__ import annotations

# Up to this many columns an exact solve costs no more than rounding, and its proof reads better.
SMALL = 8
# With no more bits than this, lemmas and descent cost more than they save.
FEW_BITS = 3
# A smaller tree is searched sooner than its majorants are found.
MAJORANT_BITS = 7
# With more maxima to split, two LPs for each would take quadratic time.
MOST_FOR_LPS = 300
# With more kinks in one plane, trying each pair of cases at each node costs more than its LP.
MOST_FOR_PAIRS = 200

# A turn is long enough for a dive to reach good points, and lets easy problems end in the first.
NODES_PER_TURN = 1000
# A node counts for more than one where its LPs take more work than this.
WORK_PER_NODE = 2000
# The checker reads about this many bytes of a spatial proof in the time that a node's LP takes.
BYTES_PER_NODE = 2000
# The nodes of the first plunge. Later ones grow with the tree, up to a turn.
FIRST_PLUNGE = 100

# Strong branching: a pseudocost is believed after so many observations; the search for a better
# candidate ends after so many that are no better; and each LP gets so many pivots.
RELIABLE, LOOKAHEAD, STRONG_PIVOTS = 4, 8, 100
# It may take this much work, and beyond that this share of all the work.
STRONG_WORK, STRONG_SHARE = 200_000, 0.5
# Dives take about this share of the work. One may cost all the work before it, or else this much.
DIVING_SHARE, DIVING_WORK = 0.05, 200_000
# The share of restarts while regions are bisected. Each counts for so many nodes besides its LPs.
RESTART_SHARE, RESTART_NODES = 0.1, 30
# HiGHS's MIP solver has a start-up cost of its own, so a search that ends sooner goes without it.
WORK_BEFORE_MIP = 100_000
# Its first run ends after so many rounds of cuts, or nodes, that give no better point.
MIP_PATIENCE = 20
# Along an integer with a wider range, branching one step at a time may be as good as endless.
WIDE_RANGE = 100
CUT_ROUNDS, CUTS_PER_ROUND = 20, 30
# The least distance from the LP's solution at which a cut is worth a row.
LEAST_EFFICACY = 1e-4

# With more variables a round of bisections is out of reach, and a region is only enclosed once.
MOST_FOR_SPATIAL = 20
# A region takes a float for each variable and column, several times over.
MOST_FOR_REGIONS = 10**7
# The cones that cover k free variables number 3^k.
MOST_FREE_VARIABLES = 5
# A bound this many times past the kinks counts as none: cones cost less than bisecting from it.
REMOTE = 2**16
# Coordinates are sheared if the others explain all but this share of some variable's slopes.
# Short of that, the larger first box costs more than the better shape saves.
SHEAR_BELOW = 0.75
# A box that this share of the first kinks cross is larger than the part of it that matters.
LOOSE_BOX = 0.9
# Steps that improve a region's floors and multipliers. More of them close few more regions.
LAGRANGIAN_STEPS = 12


# The cost of bisection grows with the variables as that of splitting does with the bits. Between
# the next two lines either may win by far, so there they take turns.


def spatial_may_pay(variable_count: int, bits: float) -> bool:
    return 0 < variable_count <= MOST_FOR_SPATIAL and bits > 4 + 2.5 * variable_count


def enclosing_may_pay(bits: float) -> bool:
    """Whether to see which maxima the box decides, before LPs that would hold them all."""
    return bits > 50


def is_mostly_fixed(bits: float, bits_left: float) -> bool:
    """Short of this, a smaller LP is not worth losing the workers and a stopped tree's bound."""
    return bits_left < bits / 2


def lps_may_pay(variable_count: int, bits: float) -> bool:
    return bits <= 10 * variable_count


def is_ready_to_split(variable_count: int, bits: float) -> bool:
    """Whether a region is finished sooner by LPs than by the next round of bisections."""
    return bits <= variable_count or variable_count > MOST_FOR_SPATIAL


def is_stuck(variable_count: int, bits: float, stalls: int) -> bool:
    """Whether bisections that fixed nothing may already have cost what splitting would."""
    return stalls >= max(2 * variable_count, 2 * bits)


def most_for_bisecting(bits: float) -> float:
    """The regions and steps below one region, past which LPs would have finished it for less."""
    return float(128 + 2**bits)


def may_be_stuck(variable_count: int, stalls: int) -> bool:
    """Whether to look if the kinks meet. In a box far larger than the data they only seem to."""
    return stalls >= 10 * variable_count and not stalls % (2 * variable_count)


def longest_cut(size: int) -> int:
    """A denser cut slows every LP and every leaf's proof by more than it gains."""
    return 60 + size // 5
