import numpy as np
import pytest

from pcgviewer.methods.common.questions import question_of
from pcgviewer.methods.neural.adaptation import adapted_head
from pcgviewer.methods.neural.beat_profile import OUTCOME_FEATURE_COUNT
from pcgviewer.methods.neural.heads import Heads, Probabilities
from pcgviewer.methods.neural.trainer import shipped_head
from pcgviewer.methods.registry import shipped_model

ROWS = np.random.default_rng(0).normal(-1, 2, (400, OUTCOME_FEATURE_COUNT))


@pytest.fixture(scope="module")
def heads():
    return Heads.load(shipped_model("neural"))


@pytest.fixture(scope="module")
def start(heads):
    return shipped_head(heads, question_of("murmur", ["present", "absent"]), ROWS)


def adapted(start, labels):
    count = len(labels)
    return adapted_head(start, ROWS[:count], labels, np.ones(count), list(map(str, range(count))), 0)


def test_the_start_decides_as_the_shipped_heads_do(heads, start):
    systolic, diastolic = heads.by_name["systolic"], heads.by_name["diastolic"]
    both = zip(systolic.probability(ROWS[:, :3]), diastolic.probability(ROWS[:, 3:6]), strict=True)
    answers = [Probabilities(9, *each, 0).murmur_answer(heads.thresholds) for each in both]
    assert list(map(start.likeliest, ROWS)) == answers and set(answers) == {"present", "absent"}


def test_the_screening_outcome_starts_from_its_own_head():
    heads = Heads.load(shipped_model("screening"))
    start = shipped_head(heads, question_of("outcome", ["normal", "abnormal"]), ROWS)
    assert start.probability(ROWS, "abnormal") == pytest.approx(heads.by_name["outcome"].probability(ROWS), abs=1e-4)


def test_labels_that_the_start_already_explains_leave_it_as_it_is(start):
    chances = np.random.default_rng(1).random(60)
    labels = np.where(chances < start.probability(ROWS[:60], "present"), "present", "absent").tolist()
    assert adapted(start, labels).probabilities(ROWS) == pytest.approx(start.probabilities(ROWS))


def test_labels_that_it_cannot_explain_are_learnt(start):
    rows = ROWS.copy()
    labels = np.array(["present", "absent"] * 200)
    rows[labels == "present", 20:60] += 3
    head = adapted_head(start, rows[:100], labels[:100].tolist(), np.ones(100), list(map(str, range(100))), 0)
    before, after = (np.mean(list(map(each.likeliest, rows[100:])) == labels[100:]) for each in (start, head))
    assert before < 0.6 and after > 0.85
