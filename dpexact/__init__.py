from .certificates.certificate import Certificate, check
from .errors import *
from .model.curves import piecewise
from .model.expression import maximum, minimum, variable, variables
from .model.problem import Problem
from .search.solving import solve
