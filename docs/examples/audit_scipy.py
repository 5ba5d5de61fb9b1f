"""How often do SciPy's solvers say "success" on Chebyshev-Rosenbrock(5), and how often is it so?"""

import numpy as np
from scipy.optimize import minimize

import dpexact as dp

problem = dp.gallery.get("Chebyshev-Rosenbrock(5)").problem
functions = dp.to_numpy(problem)
starts = np.random.default_rng(0).uniform(-2, 2, size=(20, 5))

print(f"{'method':12} {'claimed':>8} {'true':>5} {'median gap':>11}")
for method in ("Nelder-Mead", "Powell", "L-BFGS-B", "SLSQP"):
    gradient = functions.subgradient if method in ("L-BFGS-B", "SLSQP") else None
    results = [minimize(functions.f, start, method=method, jac=gradient) for start in starts]
    audits = [dp.audit(problem, result, tolerance=1e-3) for result in results]
    claimed = sum(result.success for result in results)
    true = sum(audit.finding == "optimal" for audit in audits)
    gap = np.median([float(audit.gap) for audit in audits])
    print(f"{method:12} {claimed:8} {true:5} {gap:11.3f}")
