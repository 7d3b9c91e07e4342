"""What the rows and columns of each key stand for. Keys that share an axis are aligned on it.

An axis takes its order from the first key here that has labels for it. One whose name starts with
a point belongs to its stage.
"""

from __future__ import annotations

Axes = dict[str, tuple[str, ...]]

_X, _SQUARE = ("x",), ("x", "x")
_BOX: Axes = {"lower": _X, "upper": _X}
_ROWS: Axes = {"A": ("rows", "x"), "b": ("rows",), "Aeq": ("equations", "x"), "beq": ("equations",)}
_CUTS: dict[str, tuple[str, ...]] = {"P": ("cuts", "u"), "xi": ("cuts",)}
_RECOURSE: Axes = {"c": _X, "A": ("rows", "x"), "b0": ("rows",), "Q": ("rows", "u")}


def _functions(linear: str) -> Axes:
    return {
        f"{function}.{key}": axes
        for function in ("objective", "constraints[]")
        for key, axes in ((linear, _X), ("Q", _SQUARE))
    }


_LIMITS: Axes = {"rows.A": ("rows", "x"), "rows.lower": ("rows",), "rows.upper": ("rows",), **_BOX}
_QCQP: Axes = {
    **_functions("q"),
    **_LIMITS,
    "cones[].A": ("", "x"),
    "indicators[].q": _X,
    "integer": _X,
    "semicontinuous": _X,
}

AXES: dict[str, Axes] = {
    "stqp": {
        "A": _SQUARE,
        "a": _X,
        "stages[].c": (".nodes", ".y"),
        "stages[].B[]": (".y", "x"),
        "stages[].C[]": (".y", ".y"),
        "stages[].B": (".y", "x"),
        "stages[].C": (".y", ".y"),
        "stages[].probabilities": (".nodes",),
        "stages[].parent": (".nodes",),
        **_LIMITS,
        "stages[].lower": (".nodes", ".y"),
        "stages[].upper": (".nodes", ".y"),
    },
    "qcqp": _QCQP,
    "stochastic": {f"core.{key}": axes for key, axes in _QCQP.items()},
    "deleveraging": {
        "holdings": _X,
        "prices": _X,
        "temporary_impact": _SQUARE,
        "permanent_impact": _SQUARE,
    },
    "wclo": {**_RECOURSE, **_CUTS},
    "systemic-risk": {"liabilities": _SQUARE, "assets": _X, "shocks": ("x", "u")},
    "tsaro": {
        "d": ("z",),
        "B": ("first rows", "z"),
        "rho": ("first rows",),
        "integer": ("z",),
        **_RECOURSE,
        **_CUTS,
        "D": ("rows", "z"),
    },
    "location-transport": {
        "fixed_cost": ("facilities",),
        "capacity_cost": ("facilities",),
        "max_capacity": ("facilities",),
        "demand": ("customers",),
        "transport_cost": ("facilities", "customers"),
        "shocks": ("customers", "u"),
        **_CUTS,
    },
    "mean-risk": {
        "c": _X,
        "Q": _SQUARE,
        **_BOX,
        "integer": _X,
        **_ROWS,
        "loadings": ("x", "factors"),
        "factor_covariance": ("factors", "factors"),
        "specific_variances": _X,
    },
    "conic": {"c": _X},
    "robust-qp": {**_functions("b"), **_BOX, **_ROWS},
    "robust-least-squares": {"A": ("rows", "x"), "b": ("rows",)},
    "robust-portfolio": {"returns": ("periods", "x")},
}

#: The same for the keys of a solution.
POINT_AXES: Axes = {
    **dict.fromkeys(("x", "y", "weights", "y1", "y2", "payments"), _X),
    **dict.fromkeys(("open", "capacity"), ("facilities",)),
    "z": ("z",),
    "u": ("u",),
}

_SIDES: Axes = {**_BOX, "q": _X, "row_lower": ("rows",), "row_upper": ("rows",)}
_MODEL_UPDATE: Axes = {**_SIDES, "Q": _SQUARE, "A": ("rows", "x")}
#: The same for the keys of an update.
UPDATE_AXES: dict[str, Axes] = {
    "qcqp": _MODEL_UPDATE,
    "stochastic": _MODEL_UPDATE,
    "stqp": {**AXES["stqp"], **_SIDES},
}
