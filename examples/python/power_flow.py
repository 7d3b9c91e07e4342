"""AC optimal power flow on a made-up grid of four buses, solved to global optimality.

A bus's voltage is e + if, and the power that it feeds in is a quadratic form in all of those.
Figures are per unit.
"""

import numpy as np

import quadbound

lines = {(0, 1): 0.02 + 0.08j, (0, 2): 0.03 + 0.12j, (1, 2): 0.02 + 0.06j, (2, 3): 0.01 + 0.05j}
loads = np.array([0, 0.6 + 0.2j, 0.9 + 0.3j, 0.3 + 0.1j])
plants = {0: (20.0, 1.2), 3: (32.0, 1.5)}  # the cost of a unit, and the capacity
buses = len(loads)

admittance = np.zeros((buses, buses), complex)
for ends, impedance in lines.items():
    admittance[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / impedance

voltage = np.hstack([np.eye(buses), 1j * np.eye(buses)])  # V = voltage @ (e, f)
constraints: list[quadbound.Constraint] = []
cost, load_cost = np.zeros((2 * buses, 2 * buses)), 0.0
for bus, load in enumerate(loads):
    power = np.outer(voltage[bus], (admittance @ voltage)[bus].conj())  # V times the conjugate of I
    price, capacity = plants.get(bus, (0, 0))
    reactive = capacity / 2
    magnitude = np.outer(voltage[bus], voltage[bus].conj()).real
    constraints += [
        {"Q": power.real, "lower": -load.real, "upper": capacity - load.real},
        {"Q": power.imag, "lower": -reactive - load.imag, "upper": reactive - load.imag},
        {"Q": magnitude, "lower": 0.95**2, "upper": 1.05**2},
    ]
    cost += price * power.real
    load_cost += price * load.real

lower, upper = np.full(2 * buses, -1.05), np.full(2 * buses, 1.05)
lower[0] = lower[buses] = upper[buses] = 0  # The first bus has the angle 0.
objective: quadbound.Objective = {"Q": cost, "constant": load_cost}
result = quadbound.solve(
    quadbound.qcqp(objective, constraints=constraints, lower=lower, upper=upper), time_limit=60
)
assert result.solution is not None
volts = voltage @ result.solution.x
made = volts * (admittance @ volts).conj() + loads
print(f"{result.status}: cost {result.objective:.2f}")
print(f"plants make {made[0].real:.3f} and {made[3].real:.3f}, for loads of {loads.real.sum():.3f}")
