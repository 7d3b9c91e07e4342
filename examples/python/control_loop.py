"""Model predictive control of a cart: one small quadratic program for each tick of the clock.

Only the cart's present state changes between ticks, so one Solver serves them all.
"""

import numpy as np
import scipy.sparse as sp

import quadbound

periods, tick = 20, 0.1
motion = np.array([[1, tick], [0, 1]])  # of the position and the speed
push = np.array([[tick**2 / 2], [tick]])

# The variables are the states after each period, and then the forces.
dynamics = sp.eye(2 * periods) - sp.kron(sp.eye(periods, k=-1), motion)
rows = sp.hstack([dynamics, -sp.kron(sp.eye(periods), push)])
weights = sp.diags(np.append(np.tile([10, 1], periods), np.full(periods, 0.1)))
limits = np.append(np.tile([np.inf, 1.5], periods), np.full(periods, 2))  # speed and force
problem = quadbound.qcqp(
    {"Q": weights}, rows={"A": rows, "lower": 0, "upper": 0}, lower=-limits, upper=limits
)
solver = quadbound.Solver(problem, gap=1e-6)

state, fastest = np.array([5.0, 0.0]), 0.0
for _ in range(60):
    sides = np.append(motion @ state, np.zeros(2 * periods - 2))
    solver.update(row_lower=sides, row_upper=sides)
    result = solver.solve()
    assert result.status == "optimal" and result.solution is not None
    state = motion @ state + push[:, 0] * result.solution.x[2 * periods]
    fastest = max(fastest, abs(state[1]))
print(f"after 6 s the cart is {abs(state[0]):.2f} from its goal; its top speed was {fastest:.2f}")
