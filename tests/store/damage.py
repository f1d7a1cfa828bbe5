"""Seeded damage to a JSON document."""

import json

from hypothesis import strategies as st

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=6,
)
routes = st.lists(st.integers(0, 50), min_size=1, max_size=5)


def with_value(content, route, value):
    """Return the document with a value put where the route leads. ``...`` removes what is there."""
    stored = child = json.loads(content)
    for step in route:
        if child and isinstance(child, dict | list):
            parent, key = child, (list(child) if isinstance(child, dict) else range(len(child)))[step % len(child)]
            child = parent[key]
    if value is ...:
        del parent[key]
    else:
        parent[key] = value
    return json.dumps(stored)
