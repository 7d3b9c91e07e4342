"""Runs the library without the GIL, and keeps Ctrl-C working meanwhile."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from quadbound import _core
from quadbound._fields import Filler
from quadbound._result import Progress, Result

Outcome = TypeVar("Outcome")


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` has the best point and bound until then."""

    def __init__(self, result: Result) -> None:
        super().__init__(repr(result))
        self.result = result


class Call:
    """The options of one call, in the forms that the library takes."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        plain = {key.rstrip("_"): value for key, value in options.items()}
        self._on_progress = plain.pop("on_progress", None)
        own_stop = _core.Stop()
        self.stops = (own_stop, plain.pop("stop", None) or own_stop)
        self._settings = Filler(_core.Fields(), plain)
        self.settings = self._settings.fields

    @property
    def report(self) -> Callable[[_core._Figures], None] | None:
        return None if self._on_progress is None else self._report

    def _report(self, figures: _core._Figures) -> None:
        if self._on_progress(Progress(*figures)):
            self.stops[0].request()

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        """Python handles signals on the main thread alone, and so that thread only waits."""
        if threading.current_thread() is not threading.main_thread():
            return work()
        outcomes: list[Outcome] = []
        errors: list[BaseException] = []
        is_done = threading.Event()

        def run() -> None:
            try:
                outcomes.append(work())
            except BaseException as error:
                errors.append(error)
            is_done.set()

        def wait() -> None:
            # The signal may reach another thread, which would not wake this one.
            while not is_done.wait(0.1):
                pass

        threading.Thread(target=run, name="quadbound").start()
        try:
            wait()
        except BaseException as signal:
            self.stops[0].request()
            wait()
            reached = outcomes[0] if outcomes else None
            if isinstance(signal, KeyboardInterrupt) and isinstance(reached, Result):
                raise Interrupted(reached) from None
            raise
        if errors:
            raise errors.pop()
        return outcomes[0]
