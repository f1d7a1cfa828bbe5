"""What the program remembers from one run to the next."""

import json
from typing import Any, TypeVar

import platformdirs
from PySide6.QtCore import QSettings

T = TypeVar("T")

INSTITUTION_SETTING = "report/institution"
"""The command line reads it too."""


class Settings:
    """JSON values by key, such as ``listen/gain_db``."""

    def __init__(self) -> None:
        path = platformdirs.user_config_path("pcgviewer", appauthor=False) / "settings.ini"
        self._store = QSettings(str(path), QSettings.Format.IniFormat)

    def get(self, key: str, default: T) -> T:
        """The stored value, or ``default`` if there is none of the same type."""
        try:
            text = self._store.value(key)
            value = default if text is None else json.loads(str(text))
        except ValueError:
            return default
        if type(default) is float and type(value) is int:
            value = float(value)
        return value if type(value) is type(default) else default

    def set(self, key: str, value: Any) -> None:
        self._store.setValue(key, json.dumps(value))

    def sync(self) -> None:
        self._store.sync()
