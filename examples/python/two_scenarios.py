"""Solves a problem with one first-stage decision and two scenarios of two decisions each."""

import numpy as np

import quadbound

couplings = np.array([[[-1.0], [0.0]], [[0.0], [-1.0]]])  # scenarios x 2 x 1; not copied
curvatures = np.array([[[1.0, 3.0], [3.0, 1.0]]] * 2)
problem = quadbound.stqp(A=[[2]], stages=[{"B": couplings, "C": curvatures}])

result = quadbound.solve(problem, gap=1e-8)
assert result.solution is not None
print(f"{result.status}: {result.objective:.3f} at x = {result.solution.x[0]:.3f}")
