"""A guard for the methods that Qt calls, so that an exception in one cannot crash the process.

Where Python has called into Qt, as in ``super().paintEvent(event)``, and Qt calls an override that raises, PySide keeps
the exception and edits its message. It assumes an exception object. Python 3.11 has only a string at that point for
errors such as ``[][0]`` or ``1 / 0``, and the result is a segmentation fault (seen with PySide 6.12.1).
"""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def reports_exceptions(override: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result | None]:
    """Pass an exception to ``sys.excepthook`` and return ``None``, as Qt's event loop does for a handler it calls.

    Use it where ``None`` is a valid result: on a model's ``data``, a delegate's ``paint``, and the event handlers of a
    widget that overrides ``event``.
    """

    @wraps(override)
    def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result | None:
        try:
            return override(*args, **kwargs)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            return None

    return guarded
