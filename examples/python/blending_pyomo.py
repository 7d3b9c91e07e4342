"""Haverly's pooling problem in Pyomo, with a fixed cost for using the pool.

Two crudes meet in a pool, whose sulphur is then unknown. That makes the model nonconvex.
"""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
fuels = {"regular": (9, 100, 2.5), "premium": (15, 200, 1.5)}  # price, demand, most sulphur
model.sour, model.sweet = pyo.Var(bounds=(0, 300)), pyo.Var(bounds=(0, 300))
model.pooled, model.direct = pyo.Var(fuels, bounds=(0, 200)), pyo.Var(fuels, bounds=(0, 200))
model.sulphur = pyo.Var(bounds=(1, 3))
model.is_open = pyo.Var(domain=pyo.Binary)

through = pyo.quicksum(model.pooled.values())
model.balance = pyo.Constraint(expr=model.sour + model.sweet == through)
model.mixing = pyo.Constraint(expr=3 * model.sour + model.sweet == model.sulphur * through)
model.opening = pyo.Constraint(expr=through <= 300 * model.is_open)
model.limits = pyo.ConstraintList()
income = 0
for fuel, (price, demand, most) in fuels.items():
    sold = model.pooled[fuel] + model.direct[fuel]
    model.limits.add(sold <= demand)
    model.limits.add(model.sulphur * model.pooled[fuel] + 2 * model.direct[fuel] <= most * sold)
    income += price * sold - 10 * model.direct[fuel]
model.profit = pyo.Objective(
    expr=income - 6 * model.sour - 16 * model.sweet - 50 * model.is_open, sense=pyo.maximize
)

outcome = pyo.SolverFactory("quadbound").solve(model, options={"gap": 1e-6, "time_limit": 60})
print(f"{outcome.solver.termination_condition}: profit {model.profit():.1f}")
print(f"the pool has {model.sulphur():.2f}% sulphur")
