from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.visits.dates import read_dates


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-01", "2024/3/1", "2024.03.01", "20240301", "2024-03-01T10:30:00+01:00", "2024-03-01 00:00:00"),
        *("01.03.2024", "1.3.24", "1 March 2024", "1st of March, 2024", "01-Mar-24", "01MAR2024", "March 1, 2024"),
        *("Mar. 1st 2024", "Friday, 1 March 2024 at 10:30", "45352", "45352.4375", "'2024-03-01", "2024年3月1日"),
    ],
)
def test_the_usual_spellings(text):
    assert read_dates([text]) == {text: "2024-03-01"}


@pytest.mark.parametrize(
    "text", ["", "visit 2", "2", "2024", "March 2024", "01/03/2024", "2023-02-29", "31.04.2024", "1 Ma 2024", "1.3.202"]
)
def test_what_is_no_date_or_may_be_either_of_two_is_not_guessed(text):
    assert read_dates([text]) == {text: ""}


@pytest.mark.parametrize(
    ("others", "day"),
    [
        (["13/03/2024"], "2024-03-01"),
        (["3/13/2024"], "2024-01-03"),
        (["13/03/2024", "3/13/2024"], ""),
        (["05/05/2024", "2024-03-13"], ""),
    ],
)
def test_the_rest_of_the_column_decides_the_order_if_it_agrees(others, day):
    days = read_dates(["01/03/2024", *others])
    assert days["01/03/2024"] == day and all(days[each] for each in others)


@given(
    st.dates(date(1969, 1, 1), date(2068, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d %B %Y", "%b %d, %Y", "%a %d-%b-%y", "%Y/%m/%d %H:%M"]),
)
def test_any_day_is_read_back(day, spelling):
    assert list(read_dates([day.strftime(spelling)]).values()) == [day.isoformat()]


@given(st.lists(st.text() | st.text("0123456789٣²./- :marT", max_size=14), max_size=4))
def test_any_text_gives_a_date_or_nothing(texts):
    assert all(not day or date.fromisoformat(day) for day in read_dates(texts).values())
