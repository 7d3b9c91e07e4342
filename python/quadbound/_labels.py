"""Aligns pandas objects by their labels. pandas is never imported, since only its users need it."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any

from quadbound import _core
from quadbound._axes import AXES, POINT_AXES, UPDATE_AXES

Labels = list[Hashable]
Layout = Mapping[str, tuple[str, ...]]


def _is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def _is_nested(value: object) -> bool:
    """Whether it is a list that may hold pandas objects. A list of numbers need not be walked."""
    return (
        isinstance(value, list | tuple)
        and len(value) > 0
        and (isinstance(value[0], Mapping) or _is_pandas(value[0]))
    )


def _tables_in(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if _is_pandas(value):
        yield key, value
    elif isinstance(value, Mapping):
        for name, member in value.items():
            yield from _tables_in(f"{key}.{name}" if key else name, member)
    elif _is_nested(value):
        for index, item in enumerate(value):
            yield from _tables_in(f"{key}[{index}]", item)


def _replaced(key: str, value: Any, tables: Mapping[str, Any]) -> Any:
    if isinstance(value, Mapping):
        return {
            name: _replaced(f"{key}.{name}" if key else name, member, tables)
            for name, member in value.items()
        }
    if _is_nested(value):
        return [_replaced(f"{key}[{index}]", item, tables) for index, item in enumerate(value)]
    return tables.get(key, value)


def with_columns(owner: Mapping[str, Any]) -> dict[str, Any]:
    """A stage or a block, with the columns of its DataFrame in the place of their names."""
    keys = dict(owner)
    if "blocks" in keys:
        keys["blocks"] = [with_columns(block) for block in keys["blocks"]]
    if not _is_pandas(keys.get("table")):
        return keys
    table = keys.pop("table")

    def numbers(given: Any) -> Any:
        if isinstance(given, str) and given not in table.columns:
            raise _core.InputError(f"table: has no column {given!r}")
        if isinstance(given, str):
            return table[given].to_numpy()
        return table.iloc[:, given].to_numpy() if isinstance(given, int) else given

    changes = [{**each, "values": numbers(each.get("values"))} for each in keys.get("changes", ())]
    lists = {key: numbers(keys[key]) for key in keys.keys() & {"probabilities", "parent"}}
    return {**keys, **lists, "changes": changes}


def _is_default(labels: Labels) -> bool:
    return all(type(label) is int and label == k for k, label in enumerate(labels))


def _some(labels: Sequence[Hashable]) -> str:
    return ", ".join(map(repr, labels[:3])) + (", …" if len(labels) > 3 else "")


class Alignment:
    """The order of the labels on each axis of one problem, such as its variables or its rows."""

    def __init__(self, kind: str, names: Sequence[str] = ()) -> None:
        self._kind = kind
        #: For each axis, its labels and the key that gave them.
        self._orders: dict[str, tuple[Labels, str]] = {}
        if len(names) > 0:
            self._orders["x"] = (list(names), "the names")

    def problem(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """The fields with each pandas object in the order of the first that has its axis."""
        core = fields.get("core")
        model = core if isinstance(core, Mapping) else fields
        for axis, owner in (("x", model), ("rows", model.get("rows"))):
            names: Any = owner.get("names") if isinstance(owner, Mapping) else None
            if isinstance(names, Collection) and not isinstance(names, str) and len(names) > 0:
                self._orders[axis] = (list(names), "the names")
        variables = fields.get("variables")
        if isinstance(variables, list | tuple):
            names = [each.get("name") for each in variables if isinstance(each, Mapping)]
            self._orders["x"] = (names, "the names")
        for index, stage in enumerate(fields.get("stages") or ()):
            if isinstance(stage, Mapping) and stage.get("names") is not None:
                self._orders[f"stages[{index}].y"] = (list(stage["names"]), "the names")
        aligned = self._aligned(fields, AXES.get(self._kind, {}))
        return self._named(aligned) if self._orders else aligned

    def order_of(self, axis: str) -> Labels | None:
        """The labels of an axis, if any key has given them."""
        return self._orders[axis][0] if axis in self._orders else None

    def label_nodes(self, stage: int, table: Any) -> None:
        """The rows of a DataFrame are the nodes of this later stage."""
        if _is_pandas(table):
            self._orders[f"stages[{stage}].nodes"] = (table.index.tolist(), "table")

    def _with_names(self, owner: Mapping[str, Any], axis: str) -> dict[str, Any]:
        names = [str(label) for label in self.order_of(axis) or ()]
        is_named = owner.get("names") is not None or not names or len(set(names)) < len(names)
        return dict(owner) if is_named else {**owner, "names": names}

    def _named(self, fields: dict[str, Any]) -> dict[str, Any]:
        """Labels become the names that files, messages and reports show."""
        if self._kind == "stochastic" and isinstance(fields.get("core"), Mapping):
            is_file = "file" in fields["core"]
            return fields if is_file else {**fields, "core": self._named_model(fields["core"])}
        if self._kind == "stqp" and fields.get("stages"):
            stages = enumerate(fields["stages"])
            fields["stages"] = [self._with_names(each, f"stages[{d}].y") for d, each in stages]
        return self._named_model(fields) if self._kind in ("qcqp", "stqp") else fields

    def _named_model(self, model: Mapping[str, Any]) -> dict[str, Any]:
        named = self._with_names(model, "x")
        if isinstance(named.get("rows"), Mapping):
            named["rows"] = self._with_names(named["rows"], "rows")
        return named

    def update(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """New numbers for the problem, in its order."""
        layout = UPDATE_AXES[self._kind]
        for key, table in _tables_in("", changes):
            axes = layout.get(key, ())
            if any(
                axis not in self._orders and not _is_default(labels.tolist())
                for axis, labels in zip(axes, table.axes, strict=False)
            ):
                message = f"{key}: the problem has no such labels, so it is read by position"
                warnings.warn(message, stacklevel=3)
        return self._in_order(changes, layout)

    def point(self, solution: Mapping[str, Any]) -> dict[str, Any]:
        return self._in_order(solution, POINT_AXES)

    def _in_order(self, fields: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
        """These fields never set the order of the problem's axes for later ones."""
        orders = dict(self._orders)
        try:
            return self._aligned(fields, layout)
        finally:
            self._orders = orders

    def _aligned(self, fields: Mapping[str, Any], layout: Layout) -> dict[str, Any]:
        tables = dict(_tables_in("", fields)) if "pandas" in sys.modules else {}
        if not tables:
            return dict(fields)
        axes = {key: self._axes_of(key, table, layout) for key, table in tables.items()}
        self._settle_orders(tables, axes, list(layout))
        for key, table in tables.items():
            for dimension, axis in enumerate(axes[key]):
                labels = table.axes[dimension].tolist()
                if axis and not _is_default(labels):
                    places = self._places(key, labels, axis)
                    if places != sorted(places):
                        tables[key] = tables[key].take(places, axis=dimension)
        aligned: dict[str, Any] = _replaced("", fields, tables)
        return aligned

    @staticmethod
    def _axes_of(key: str, table: Any, layout: Layout) -> tuple[str, ...]:
        """An empty name stands for an axis that nothing else has."""
        pattern = re.sub(r"\[\d+\]", "[]", key)
        # The values of such a Series are indices, and its own labels stand for nothing.
        if pattern == "integer" and table.ndim == 1 and table.dtype.kind != "b":
            return ()
        if pattern not in layout:
            if not all(_is_default(labels.tolist()) for labels in table.axes):
                message = f"{key}: its labels match no other key's, so it is read by position"
                warnings.warn(message, stacklevel=6)
            return ()
        stage = re.match(r"stages\[\d+\]", key)
        # The columns of a later B span several stages.
        if pattern.startswith("stages[].B") and not key.startswith("stages[0]") and stage:
            return f"{stage[0]}.y", f"{stage[0]}.above"
        axes = tuple(
            f"{stage[0]}{axis}" if stage and axis.startswith(".") else axis
            for axis in layout[pattern]
        )
        if len(axes) == 1 and table.ndim == 2 and table.shape[0] == 1:
            return ("", *axes)
        return axes[-1:] if table.ndim == 1 else axes

    def _settle_orders(
        self, tables: Mapping[str, Any], axes: Mapping[str, tuple[str, ...]], ranking: list[str]
    ) -> None:
        uses = [
            (axis, tables[key].axes[dimension].tolist(), key)
            for key in sorted(
                (key for key in tables if axes[key]),
                key=lambda key: ranking.index(re.sub(r"\[\d+\]", "[]", key)),
            )
            for dimension, axis in enumerate(axes[key])
        ]
        positional = {axis: labels for axis, labels, _ in uses if _is_default(labels)}
        for axis, labels, key in uses:
            if axis in self._orders or _is_default(labels):
                continue
            # Beside a default index, shuffled row numbers still mean those rows.
            is_shuffled = set(labels) == set(positional.get(axis, ()))
            self._orders[axis] = (positional[axis] if is_shuffled else labels, key)

    def _places(self, key: str, labels: Labels, axis: str) -> list[int]:
        order, source = self._orders[axis]
        if source == "the names":
            order, labels = [str(name) for name in order], [str(label) for label in labels]
        if labels == order:
            return list(range(len(labels)))
        places = {label: k for k, label in enumerate(labels)}
        if len(places) < len(labels) or len(set(order)) < len(order):
            raise _core.InputError(f"{key}: cannot be aligned with {source}, since a label repeats")
        known = set(order)
        faults = [
            f"{verb} {_some(found)}"
            for verb, found in (
                ("lacks", [label for label in order if label not in places]),
                ("has", [label for label in labels if label not in known]),
            )
            if found
        ]
        if faults:
            raise _core.InputError(
                f"{key}: its labels do not match those of {source}: it {' and '.join(faults)}"
            )
        return [places[label] for label in order]
