from functools import partial

import numpy as np
import pytest

from pcgviewer.gui.features.methods.results import measured_accuracy
from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import CLASSIFIERS, shipped_model
from pcgviewer.model.assessing import add_murmur
from pcgviewer.model.assessment import HeardMurmur
from pcgviewer.synth.murmur import MurmurSound

MURMUR = (MurmurSound(level_db=-6, pitch="high"),)


@pytest.fixture
def opened(launch, heart_file):
    def start(segmenter="homomorphic", features=("methods",), **heart):
        driver = launch(features=features, settings={"segmenter": segmenter, "classifier": "mfcc-svm"}, research=True)
        driver.open(heart_file(**heart))
        return driver, driver.workspace.features["methods"]

    return start


def shown(methods):
    return [view.lane.title for view in methods.working.lanes if view.lane.isVisible()]


def column(table, number):
    return dict(zip(CLASSIFIERS, (table.item(row, number).text() for row in range(table.rowCount())), strict=True))


def test_each_segmenter_draws_its_working(opened):
    driver, methods = opened()
    assert shown(methods) == []
    driver.press("V")
    for segmenter, titles in {
        "homomorphic": ["Homomorphic envelope", "Gap clusters (s)"],
        "energy": ["Energy envelopes", "Peak spacing (s)"],
        "shannon-mswt": ["Shannon energy", "MSWT", "MFCC"],
        "tqwt": ["Heart sounds", "Murmur", "Characteristic waveform"],
        "springer": [],
    }.items():
        driver.workspace.analyst.choose_segmenter(segmenter)
        driver.settle()
        assert shown(methods) == titles
        for view in methods.working.lanes[: len(titles)]:
            plot = driver.pixels(view.lane)[20:-2, 300:-130]
            assert np.count_nonzero(np.abs(plot - plot[0, 0]).sum(axis=-1) > 60) > 50, view.lane.title
    assert "no steps to show" in methods.working.summary.text()


def test_dragging_the_threshold_segments_again_and_can_be_undone(opened):
    driver, methods = opened(s2_level_db=-6)
    driver.press("V")
    driver.settle()
    view, before = methods.working.lanes[0], driver.document.review.segmentation
    own = view.figure.threshold[1]
    driver.drag(view.lane, (2.0, own), (2.0, 0.8))
    driver.settle()
    assert driver.document.review.segmenter_settings[0].value == pytest.approx(0.8, abs=0.05)
    assert methods.working.threshold.value() == view.figure.threshold[1] > 0.7
    assert driver.document.review.segmentation == methods.working.working.segmentation != before

    driver.trigger("methods.automatic_threshold")
    driver.settle()
    assert (driver.document.review.segmentation, view.figure.threshold[1]) == (before, own)
    driver.press("Ctrl+Z")
    driver.settle()
    assert view.figure.threshold[1] > 0.7


@pytest.mark.parametrize(("rhythm", "finding"), [("sinus", "Regular"), ("pauses", "Irregular in diastole")])
def test_the_rhythm_view(opened, rhythm, finding):
    driver, methods = opened("energy", ("methods", "measure"), duration_s=25, rhythm=rhythm)
    assert methods.rhythm.rhythm is None
    driver.press("Shift+V")
    driver.settle()
    assert methods.rhythm.finding.text() == finding
    driver.click_graph(methods.rhythm.graph, 20.0, 100)
    assert driver.document.cursor_s == pytest.approx(20, abs=0.1)
    assert driver.timeline.axis.start_s < 20 < driver.timeline.axis.end_s
    driver.workspace.blind.switch(True)
    assert methods.rhythm.finding.text() == "Hidden"


def test_the_panel_asks_all_classifiers_only_when_it_is_seen_and_not_blind(opened):
    driver, methods = opened(murmurs=MURMUR)
    table, headline = methods.table, driver.document.analysis
    assert table.answers == {}
    driver.workspace.blind.switch(True)
    driver.press("Shift+C")
    driver.settle()
    assert set(column(table, 1).values()) == {"Hidden until you give your own"}
    assert table.answers == {}

    driver.workspace.blind.switch(False)
    driver.settle()
    assert list(table.answers) == list(CLASSIFIERS)
    assert "Could not run" not in column(table, 1).values()
    assert column(table, 1)["gal"] == "Systolic murmur"
    assert "systolic" in column(table, 2)["gal"]
    assert column(table, 3)["gal"].startswith(f"{shipped_model('gal').card['scores']['unseen']['mean_recall']:.0%}")
    assert driver.document.analysis is headline

    driver.workspace.blind.switch(True)
    assert set(column(table, 2).values()) == {""}


def test_gal_learns_the_persons_word_and_the_model_can_be_saved(opened, tmp_path):
    driver, methods = opened(murmurs=MURMUR)
    driver.trigger("methods.teach")
    driver.settle()
    assert "learns from your word" in driver.workspace.banner.texts[-1]
    assert methods.teaching.model is None

    driver.document.apply("Add a murmur", partial(add_murmur, murmur=HeardMurmur("diastolic")))
    driver.trigger("methods.teach")
    driver.trigger("methods.table")
    driver.settle()
    assert column(methods.table, 1)["gal"] == "Diastolic murmur"
    assert column(methods.table, 3)["gal"] == "Not measured"
    assert driver.workspace.analyst.choice.classifier == "mfcc-svm"
    assert not driver.window.close() and "GAL has learnt is not saved" in driver.workspace.banner.texts[-1]
    methods.teaching.save(tmp_path / "own.pcgmodel")
    assert read_model(tmp_path / "own.pcgmodel").version == methods.teaching.model.version


@pytest.mark.parametrize("scores", [None, [], {"unseen": 3}, {"cross_validation": {"mean_recall": "high"}}])
def test_a_card_with_no_proper_score_is_not_measured(scores):
    assert measured_accuracy({"scores": scores})[0] == "Not measured"
