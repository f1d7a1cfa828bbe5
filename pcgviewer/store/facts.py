"""Fields that several people may change apart. Their copies merge with no lock and no clock, and lose nothing."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pcgviewer.store.typed_json import decode
from pcgviewer.store.work_store import text_digest
from pcgviewer.visits.conclusion import Dispute

# A copy that is more changes of one field behind than this looks as if it had diverged, and so is asked about.
MAX_REPLACED = 500


@dataclass(frozen=True)
class Fact:
    """A field's ``value``, as JSON. ``by`` is who gave it, and is empty for what names and tables tell.

    It ``replaces`` the facts with those ids, which are all that its writer knew of.
    """

    value: str
    id: str
    by: str = ""
    replaces: tuple[str, ...] = ()


@dataclass(frozen=True)
class Facts:
    """For each key, the facts that no other replaces. More than one were given apart from each other."""

    heads: Mapping[str, tuple[Fact, ...]] = field(default_factory=dict)

    def get(self, key: str, default: Any = None) -> Any:
        return json.loads(self.heads[key][0].value) if key in self.heads else default

    def by_person(self, key: str) -> bool:
        return key in self.heads and bool(self.heads[key][0].by)

    def disputes(self, keys: Iterable[str]) -> tuple[Dispute, ...]:
        """Return those of the fields to which people have given different values."""
        given = {key: {f.value: f.by for f in self.heads.get(key, ()) if f.by} for key in keys}
        return tuple(
            Dispute(key, tuple((by, v) for v, by in each.items())) for key, each in given.items() if len(each) > 1
        )

    def only(self, keys: Iterable[str]) -> "Facts":
        return Facts({key: self.heads[key] for key in keys if key in self.heads})

    def merged(self, other: "Facts") -> "Facts":
        heads = dict(self.heads)
        for key, theirs in other.heads.items():
            both = {*heads.get(key, ()), *theirs}
            replaced = {each for fact in both for each in fact.replaces} if len(both) > 1 else set()
            live = [fact for fact in both if fact.id not in replaced] or both
            heads[key] = tuple(sorted(live, key=lambda fact: (not fact.by, fact.id, fact.value, fact.by)))
        return Facts(heads)

    def changed(self, values: Mapping[str, Any], by: str, settled: Collection[str] = ()) -> "Facts":
        """Return the facts with these values. One that holds already is set again only to end a ``settled`` dispute.

        An id follows from the change, so that the same change in two places is one fact.
        """
        heads = dict(self.heads)
        for key, value in values.items():
            text, old = json.dumps(value, sort_keys=True), heads.get(key, ())
            unchanged = old[0].value == text and (key not in settled or len(old) == 1) if old else not value
            if not unchanged:
                known = dict.fromkeys([*(each for fact in old for each in fact.replaces), *(fact.id for fact in old)])
                replaces = tuple(known)[-MAX_REPLACED:]
                heads[key] = (Fact(text, text_digest(repr((key, text, replaces)))[:10], by, replaces),)
        return Facts(heads)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"key": key, "value": json.loads(fact.value), "by": fact.by, "id": fact.id, "replaces": fact.replaces}
            for key, facts in self.heads.items()
            for fact in facts
        ]

    @staticmethod
    def from_rows(rows: Any, kinds: Mapping[str, Any]) -> "Facts":
        """``kinds`` has the type of each key, up to any slash. Raises ``ValueError``."""
        heads: dict[str, tuple[Fact, ...]] = {}
        if not isinstance(rows, list) or not all(isinstance(row, dict) and type(row.get("key")) is str for row in rows):
            raise ValueError("its facts are not a list of fields")
        for row in rows:
            if (kind := kinds.get(row["key"].partition("/")[0])) is None:
                raise ValueError("it has an unknown field")
            decode(row.get("value"), kind, "a fact")
            fact = decode(row | {"value": json.dumps(row.get("value"), sort_keys=True)}, Fact, "a fact")
            heads[row["key"]] = (*heads.get(row["key"], ()), fact)
        return Facts(heads)
