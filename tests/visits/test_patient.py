from pathlib import Path

import pytest

from pcgviewer.visits.patient import Patient, Visit, VisitKey, age_range_years, age_text


@pytest.mark.parametrize(
    ("age", "born", "text", "years"),
    [
        ("7", "", "7 years", (7, 7)),
        ("3 months", "", "3 months", (0.25, 0.25)),
        ("Child", "", "Child", (1, 12)),
        ("elderly", "", "elderly", None),
        ("", "2024-02-09", "3 weeks", (21 / 365.25,) * 2),
    ],
)
def test_age(age, born, text, years):
    seen = Visit(VisitKey(Path(), ""), Patient("", birth_date=born), date="2024-03-01", age=age)
    assert (age_text(seen), age_range_years(seen)) == (text, years and pytest.approx(years))
