import json
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.store.facts import MAX_REPLACED, Facts

FIRST = Facts().changed({"name": "Smith", "sex": ""}, "A")


def test_a_later_value_replaces_an_earlier_one_even_by_clearing_it():
    for value in ("Smyth", ""):
        later = FIRST.changed({"name": "Between"}, "B").changed({"name": value}, "B")
        assert FIRST.merged(later) == later.merged(FIRST) == later and later.get("name") == value


def test_a_value_that_holds_already_is_no_change():
    assert FIRST.changed({"name": "Smith", "sex": ""}, "B") == FIRST and list(FIRST.heads) == ["name"]


def test_changes_to_different_fields_and_the_same_change_twice_need_no_question():
    one, other = FIRST.changed({"name": "Smyth", "age": "7"}, "A"), FIRST.changed({"name": "Smyth", "sex": "F"}, "B")
    both = one.merged(other)
    assert [both.get(key) for key in ("name", "age", "sex")] == ["Smyth", "7", "F"] and not both.disputes(both.heads)


@pytest.mark.parametrize("kept", ["Smyth", "Smithe"])
def test_two_values_that_were_given_apart_are_disputed_until_one_is_kept(kept):
    one, other = FIRST.changed({"name": "Smyth"}, "A"), FIRST.changed({"name": "Smithe"}, "B")
    both = one.merged(other)
    (dispute,) = both.disputes(["name"])
    assert set(dispute.options) == {("A", '"Smyth"'), ("B", '"Smithe"')}
    assert both.changed({"name": both.get("name")}, "A") == both
    settled = both.changed({"name": kept}, "A", settled=["name"]).merged(one).merged(other)
    assert (settled.get("name"), settled.disputes(["name"])) == (kept, ())


def test_a_persons_word_comes_before_a_tables_with_no_question():
    both = FIRST.changed({"name": "Listed"}, "").merged(FIRST.changed({"name": "Typed"}, "A"))
    assert (both.get("name"), both.by_person("name"), both.disputes(["name"])) == ("Typed", True, ())


def test_a_copy_too_far_behind_is_asked_about_and_never_wins_unasked():
    latest = reduce(lambda facts, n: facts.changed({"name": str(n)}, "A"), range(MAX_REPLACED + 1), FIRST)
    (dispute,) = latest.merged(FIRST).disputes(["name"])
    assert {json.loads(value) for _, value in dispute.options} == {"Smith", str(MAX_REPLACED)}


copies = st.integers(0, 2)
changes = st.dictionaries(st.sampled_from(["name", "sex"]), st.sampled_from(["", "x", "y", "z"]), min_size=1)


@given(st.lists(st.tuples(copies, copies | changes), max_size=25))
def test_copies_merge_to_the_same_facts_in_any_order_and_survive_saving(steps):
    held = [Facts()] * 3
    for which, step in steps:
        own = held[which]
        held[which] = own.merged(held[step]) if isinstance(step, int) else own.changed(step, "ABC"[which])
    a, b, c = held
    merged = a.merged(b).merged(c)
    assert merged == c.merged(a).merged(b) == a.merged(c.merged(b)) == merged.merged(b)
    assert Facts.from_rows(json.loads(json.dumps(merged.rows())), {"name": str, "sex": str}) == merged
