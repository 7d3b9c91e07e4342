"""Gives a drawn model to five tools, so that each writes it in its own dialect."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gurobipy
import highspy
import pulp
import pyomo.environ as pyomo
import pyscipopt

from drawn_models import Constraint, Function, Model


def _finite(side: float) -> float | None:
    return side if math.isfinite(side) else None


def _comparisons(row: Constraint, expression: Any) -> Iterator[tuple[str, Any]]:
    """A range becomes two rows."""
    if row.lower == row.upper:
        yield row.name, expression == row.lower
        return
    if math.isfinite(row.lower):
        yield row.name, expression >= row.lower
    if math.isfinite(row.upper):
        yield row.name + ("_up" if math.isfinite(row.lower) else ""), expression <= row.upper


def _letter(lower: float, upper: float, is_integer: bool) -> str:
    return "C" if not is_integer else "B" if lower >= 0 and upper <= 1 else "I"


def in_gurobi(model: Model) -> Any:
    peer = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 1e-9}))
    x = [
        peer.addVar(c.lower, c.upper, vtype=_letter(c.lower, c.upper, c.is_integer), name=c.name)
        for c in model.columns
    ]
    for row in model.rows:
        expression = row.function.of(x, gurobipy.LinExpr())
        if -math.inf < row.lower < row.upper < math.inf:
            peer.addRange(expression, row.lower, row.upper, row.name)
            continue
        for name, comparison in _comparisons(row, expression):
            peer.addConstr(comparison, name)
    objective = model.objective.of(x, gurobipy.LinExpr()) + model.constant
    peer.setObjective(objective, -1 if model.maximises else 1)
    return peer


def write_by_gurobi(model: Model, file: Path) -> None:
    in_gurobi(model).write(str(file))


def write_by_scip(model: Model, file: Path) -> None:
    peer = pyscipopt.Model()
    peer.hideOutput()
    x = [
        peer.addVar(
            c.name, _letter(c.lower, c.upper, c.is_integer), _finite(c.lower), _finite(c.upper)
        )
        for c in model.columns
    ]
    for row in model.rows:
        expression = row.function.of(x, pyscipopt.Expr())
        sides = _finite(row.lower), _finite(row.upper)
        peer.addCons(pyscipopt.ExprCons(expression, *sides), row.name)
    objective = model.objective.of(x, pyscipopt.Expr()) + model.constant
    peer.setObjective(objective, "maximize" if model.maximises else "minimize")
    peer.writeProblem(str(file), verbose=False)


def write_by_highs(model: Model, file: Path) -> None:
    peer: Any = highspy.Highs()
    peer.silent()
    for j, column in enumerate(model.columns):
        peer.addCol(model.objective.linear.get(j, 0), column.lower, column.upper, 0, [], [])
        peer.passColName(j, column.name)
        if column.is_integer:
            peer.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for i, row in enumerate(model.rows):
        entries = row.function.linear
        peer.addRow(row.lower, row.upper, len(entries), list(entries), list(entries.values()))
        peer.passRowName(i, row.name)
    if products := sorted(model.objective.products.items()):
        count = len(model.columns)
        starts = [sum(i < j for (i, _), _ in products) for j in range(count + 1)]
        values = [value * (2 if i == j else 1) for (i, j), value in products]
        peer.passHessian(count, len(products), 1, starts, [j for (_, j), _ in products], values)
    peer.changeObjectiveOffset(model.constant)
    if model.maximises:
        peer.changeObjectiveSense(highspy.ObjSense.kMaximize)
    peer.writeModel(str(file))


def write_by_pulp(model: Model, file: Path) -> None:
    peer = pulp.LpProblem("drawn", pulp.LpMaximize if model.maximises else pulp.LpMinimize)
    x = [
        peer.add_variable(
            c.name, _finite(c.lower), _finite(c.upper), "Integer" if c.is_integer else "Continuous"
        )
        for c in model.columns
    ]
    peer += model.objective.of(x, 0 * x[0])
    for row in model.rows:
        for name, comparison in _comparisons(row, row.function.of(x, 0 * x[0])):
            peer += comparison, name
    (peer.writeLP if file.suffix == ".lp" else peer.writeMPS)(str(file))


def write_by_pyomo(model: Model, file: Path) -> None:
    peer = pyomo.ConcreteModel()
    x = []
    for c in model.columns:
        domain = pyomo.Integers if c.is_integer else pyomo.Reals
        x.append(pyomo.Var(domain=domain, bounds=(_finite(c.lower), _finite(c.upper))))
        peer.add_component(c.name + ("_" if hasattr(peer, c.name) else ""), x[-1])
    rows = {row.name: row for row in model.rows if row.function != Function()}
    peer.rows = pyomo.Constraint(
        list(rows),
        rule=lambda _, k: (_finite(rows[k].lower), rows[k].function.of(x), _finite(rows[k].upper)),
    )
    peer.goal = pyomo.Objective(
        expr=model.objective.of(x, 0 * x[0]) + model.constant, sense=-1 if model.maximises else 1
    )
    peer.write(str(file), io_options={"symbolic_solver_labels": True})


def write_as_json(model: Model, file: Path) -> None:
    count = len(model.columns)

    def arrays(function: Function) -> dict[str, object]:
        entries = [[i, j, value] for (i, j), value in function.products.items()]
        return {
            "q": [function.linear.get(j, 0) for j in range(count)],
            "Q": {"shape": [count, count], "entries": entries},
        }

    problem = {
        "problem": "qcqp",
        "sense": "max" if model.maximises else "min",
        "objective": arrays(model.objective) | {"constant": model.constant},
        "constraints": [
            arrays(row.function)
            | {"lower": _finite(row.lower), "upper": _finite(row.upper), "name": row.name}
            for row in model.rows
        ],
        "lower": [_finite(column.lower) for column in model.columns],
        "upper": [_finite(column.upper) for column in model.columns],
        "integer": [j for j, column in enumerate(model.columns) if column.is_integer],
        "names": [column.name for column in model.columns],
    }
    file.write_text(json.dumps(problem))
