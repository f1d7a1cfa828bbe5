"""The live verdict. It takes several times as long as the bands, so it is worked out beside them."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace

from pcgviewer import analysis
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis, Verdict

VERDICT_EVERY_S = 2.0


class Judge:
    def __init__(self, engine: Engine, executor: Executor) -> None:
        self._engine, self._executor = engine, executor
        self._verdict: Verdict | None = None
        self._pending: Future[Analysis] | None = None
        self._asked_at_s = self._start_s = 0.0

    def verdict(self, start_s: float, now_s: float, recent_sound: Callable[[], Recording]) -> Verdict | None:
        """Return the newest that is ready, in the stream's time. This never waits, and asks for another when due."""
        if self._pending is None and (self._verdict is None or now_s - self._asked_at_s >= VERDICT_EVERY_S):
            self._pending = self._executor.submit(analysis.run, recent_sound(), self._engine)
            self._asked_at_s, self._start_s = now_s, start_s
        if self._pending and self._pending.done():
            self._verdict, self._pending = _shifted(self._pending.result().verdict, self._start_s), None
        return self._verdict

    def forget(self) -> None:
        """What was heard so far says nothing of what follows, so a verdict that is on its way is dropped too."""
        if self._pending:
            self._pending.cancel()
        self._verdict = self._pending = None


def _shifted(verdict: Verdict, by_s: float) -> Verdict:
    findings = (
        replace(each, spans_s=tuple((a + by_s, b + by_s) for a, b in each.spans_s)) for each in verdict.findings
    )
    return replace(verdict, findings=tuple(findings), evidence=None)
