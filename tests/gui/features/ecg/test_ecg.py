import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.ecg_agreement import disagreements
from tests.synthetic_ecg import heart_with_ecg

RECORDING, TRUTH, PEAKS_S = heart_with_ecg(rate_hz=4000)


@pytest.fixture
def driver(launch):
    return launch(["ecg", "measure"])


@pytest.fixture
def named_ecg(tmp_path):
    def write(values=RECORDING.ecg.values):
        savemat(tmp_path / "heart.mat", {"pcg": RECORDING.samples, "ecg": values, "fs": 4000})
        return tmp_path / "heart.mat"

    return write


@pytest.fixture
def three_channels(tmp_path):
    channels = [RECORDING.samples, 0.5 * RECORDING.ecg.values, 0.3 * RECORDING.samples]
    soundfile.write(tmp_path / "heart.wav", np.transpose(channels), 4000)
    return tmp_path / "heart.wav"


def pick(driver, menu, words):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == words).trigger()
    driver.settle()


def test_the_lead_and_its_peaks_are_drawn_only_where_there_is_one(driver, heart_file, named_ecg):
    lane = driver.timeline.ecg
    driver.open(heart_file())
    assert not lane.isVisible()
    driver.open(named_ecg())
    x, pixels = round(lane.position(PEAKS_S[2]).x()), driver.pixels(lane)
    ink = pixels[: lane.height() // 3].sum(axis=2) < 500
    assert ink[:, x - 2 : x + 3].any()
    assert not ink[:, x - 20 : x - 8].any()
    assert pixels[-4, x + 1].sum() < pixels[-4, x - 12].sum() - 200


def test_peaks_are_removed_added_and_moved_by_hand_and_kept(driver, named_ecg):
    driver.open(path := named_ecg())
    lane, document = driver.timeline.ecg, driver.document
    found = document.review.r_peaks.times_s
    assert (document.review.status, doubtful_spans(document.review)) == ("new", [])
    driver.double_click(lane, PEAKS_S[2])
    driver.settle()
    assert len(document.review.r_peaks.times_s) == len(found) - 1
    assert len(doubtful_spans(document.review)) == 1
    driver.click(lane, PEAKS_S[2] + 0.025)
    driver.press("Shift+Q")
    assert document.review.r_peaks.times_s == pytest.approx(found, abs=0.005)

    driver.drag(lane, PEAKS_S[3], PEAKS_S[3] + 0.3)
    assert document.selection and document.review.r_peaks.times_s == pytest.approx(found, abs=0.005)
    foot = lane.low + 0.02 * (lane.high - lane.low)
    driver.drag(lane, (PEAKS_S[3], foot), (PEAKS_S[3] + 0.25, foot))
    driver.settle()
    assert document.review.r_peaks.times_s[3] == pytest.approx(PEAKS_S[3] + 0.25, abs=0.045)
    moved = document.review.r_peaks
    driver.trigger("file.close")
    driver.open(path)
    assert document.review.r_peaks == moved


def test_a_swap_is_said_at_once_and_the_ecg_can_be_followed_or_ignored(driver, named_ecg):
    driver.open(named_ecg())
    document = driver.document
    states = document.review.segmentation.states.tolist()
    driver.press("Ctrl+A")
    driver.press("W")
    driver.settle()
    assert "S1 and S2 look swapped" in driver.said
    assert document.analysis.verdict.murmur == "unknown"
    driver.choose("Follow the ECG")
    assert document.review.segmentation.states.tolist() == states
    assert not disagreements(document.review.segmentation, document.review.r_peaks)
    assert (driver.said, document.analysis.verdict.murmur) == ("", "absent")
    driver.press("Ctrl+Z")
    driver.settle()
    driver.choose("Ignore the ECG")
    assert "look swapped" not in driver.said
    assert "Not used" in driver.timeline.ecg.legend[0][0]


def test_a_flat_ecg_is_said_to_be_so(driver, named_ecg):
    driver.open(named_ecg(np.full(len(RECORDING.samples), 0.25)))
    assert "The ECG is flat, so it is not used." in driver.said
    assert driver.document.analysis.verdict.murmur == "absent"


def test_an_obvious_ecg_channel_is_offered_and_the_choice_is_kept(driver, three_channels, heart_file):
    driver.open(three_channels)
    document, lane = driver.document, driver.timeline.ecg
    assert "Channel 2 looks like an ECG" in driver.said
    assert not lane.isVisible()
    driver.choose("Use it as the ECG")
    assert lane.isVisible()
    assert document.review.r_peaks.times_s == pytest.approx(PEAKS_S, abs=0.005)
    driver.press("Ctrl+Z")
    driver.settle()
    assert (document.review.r_peaks, document.recording.ecg, lane.isVisible()) == (None, None, False)
    pick(driver, driver.workspace.features["ecg"].channel.menu, "Channel 2")
    driver.open(heart_file())
    driver.open(three_channels)
    assert lane.isVisible() and "looks like" not in driver.said
    assert document.analysis.cycles[1].r_peak_s == pytest.approx(PEAKS_S[1], abs=0.005)
    pick(driver, driver.workspace.features["ecg"].channel.menu, "None")
    assert not lane.isVisible() and not document.review.r_peaks.usable


def test_another_sound_channel_is_shown_under_the_waveform(driver, three_channels, heart_file):
    driver.open(three_channels)
    others = driver.workspace.features["ecg"].others
    pick(driver, others.menu, "Channel 3")
    lane = others.lanes[2]
    assert lane.isVisible() and lane.y() > driver.timeline.waveform.y()
    assert lane.high == pytest.approx(0.3 * RECORDING.samples.max(), rel=0.5)
    driver.open(heart_file())
    assert not lane.isVisible()


def test_a_burst_of_noise_does_not_flatten_the_beats(driver, named_ecg):
    values = RECORDING.ecg.values.copy()
    values[28_000:] += 30 * np.random.default_rng(0).standard_normal(12_000)
    driver.open(named_ecg(values))
    assert driver.document.review.r_peaks.usable
    assert 1 < driver.timeline.ecg.high < 3
