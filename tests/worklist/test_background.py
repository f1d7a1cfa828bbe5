import multiprocessing
import os
import threading
import time
from dataclasses import replace

import pytest
import soundfile

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import find_recordings, read_recording
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER, EngineChoice, load_engine
from pcgviewer.model.assessment import Assessment
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Verdict
from pcgviewer.store import cache
from pcgviewer.store.cases import load_case
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.patient import Take
from pcgviewer.worklist.background import BackgroundAnalyzer
from pcgviewer.worklist.cache import cached_result, keep_result, result_key
from pcgviewer.worklist.entry import Result, entries_for
from pcgviewer.worklist.worker import Worker

METHODS = EngineChoice(DEFAULT_SEGMENTER, DEFAULT_CLASSIFIER)


def workers():
    """Not those that joblib keeps from other tests."""
    return [child for child in multiprocessing.active_children() if not child.name.startswith("Loky")]


def write_heart(path, seed=0):
    soundfile.write(path, synthesise(Heart(duration_s=6), seed)[0].samples, 4000)
    return path


def save_review(audio, reviewer="Reviewer A", **fields):
    blank = Segmentation.blank(6.0)
    review = Review(reviewer, Sound(audio).file_sha256, blank, blank, MethodVersion("test", "1"), **fields)
    write_review(review, review_path(audio, reviewer))


def finish(analyzer):
    analyzer.join(200)
    return {entry.path.stem: entry for entry in analyzer.take().values()}


def survey(folder, methods=METHODS):
    """All that can be learnt without analysing."""
    analyzer = BackgroundAnalyzer(entries_for(find_recordings([folder])), "Reviewer A", methods)
    analyzer.pause()
    return finish(analyzer)


def test_results_are_those_of_the_analysis_and_are_cached_until_something_changes(tmp_path):
    first, second, corrected = (write_heart(tmp_path / f"{n}_AV.wav", n) for n in (1, 2, 3))
    (tmp_path / "0_AV.wav").write_text("<html>Not found</html>")
    save_review(corrected, status="flagged")
    analyzer = BackgroundAnalyzer(entries_for(find_recordings([tmp_path])), "Reviewer A", METHODS)
    analyzer.start()
    entries = finish(analyzer)
    expected = analysis.analyze(read_recording(first)).verdict
    assert entries["1_AV"].result.verdict.murmur_probability == pytest.approx(expected.murmur_probability, abs=1e-4)
    assert entries["3_AV"].result.verdict == Verdict.unknown("no heartbeat found")  # by the person's blank segments
    assert "web page" in entries["0_AV"].error
    assert not workers()

    assert survey(tmp_path) == entries
    assert survey(tmp_path, replace(METHODS, segmenter="springer"))["1_AV"].result is None
    before = second.stat()
    write_heart(second, seed=9)
    os.utime(second, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert survey(tmp_path)["2_AV"].result is None


def test_two_records_with_the_same_header_do_not_share_a_result(tmp_path):
    heart = (2**14 * synthesise(Heart(duration_s=6))[0].samples).astype("<i2")
    for name, digits in {"beating": heart, "silent": 0 * heart}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "r.hea").write_text("r 1 4000\nr.dat 16\n")
        digits.tofile(tmp_path / name / "r.dat")
    analyzer = BackgroundAnalyzer(entries_for(find_recordings([tmp_path])), "Reviewer A", EngineChoice("energy", "gal"))
    analyzer.start()
    analyzer.join(200)
    assert [entry.result.verdict.murmur for _, entry in sorted(analyzer.take().items())] == ["absent", "unknown"]


def test_a_review_of_another_length_is_not_judged(tmp_path):
    audio, blank = write_heart(tmp_path / "a.wav"), Segmentation.blank(9.0)
    with pytest.raises(PcgError, match="no longer as long"):
        load_case(Take(audio), Review("Reviewer A", "", blank, blank, MethodVersion("test", "1")), load_engine())


def test_other_weights_have_other_results(tmp_path):
    engine, sound = load_engine(), Sound(write_heart(tmp_path / "a.wav"))
    refitted = replace(engine, classifier_version=MethodVersion(DEFAULT_CLASSIFIER, "other"))
    assert result_key(sound, "AV", None, engine) != result_key(sound, "AV", None, refitted)


def test_status_comes_from_this_reviewers_valid_reviews(tmp_path):
    own, others, damaged, changed = (
        write_heart(tmp_path / f"{n}.wav", seed) for seed, n in enumerate(("own", "others", "damaged", "changed"))
    )
    save_review(own, status="signed off", assessment=Assessment(answer="no murmur"), site="TV")
    save_review(others, "Reviewer B", status="signed off")
    review_path(damaged, "Reviewer A").write_text("{")
    save_review(changed, status="signed off")
    write_heart(changed, seed=9)
    entries = survey(tmp_path)
    assert [name for name, entry in entries.items() if entry.status != "new"] == ["own"]
    assert (entries["own"].summary.murmur, entries["own"].site, entries["own"].duration_s) == ("absent", "TV", 6)
    assert "damaged" in entries["damaged"].review_error
    assert "has changed" in entries["changed"].review_error


def test_cancelling_ends_the_process_and_keeps_the_work_for_later(tmp_path):
    analyzer = BackgroundAnalyzer(
        entries_for(find_recordings([write_heart(tmp_path / "a.wav")])), "Reviewer A", METHODS
    )
    analyzer.start()
    while analyzer.busy and not workers():
        time.sleep(0.001)
    analyzer.pause()
    assert finish(analyzer)["a"].result is None
    assert (analyzer.remaining, workers()) == (1, [])


def test_a_process_that_dies_costs_only_its_recording(tmp_path):
    path = write_heart(tmp_path / "a.wav")
    worker = Worker(METHODS, threading.Event())
    result = worker.analyse(path, None)
    workers()[0].kill()
    with pytest.raises(PcgError, match="ended abruptly"):
        worker.analyse(path, None)
    assert worker.analyse(path, None) == result
    worker.close()


def test_a_method_that_cannot_load_stops_the_analysis_and_blames_no_recording(tmp_path):
    analyzer = BackgroundAnalyzer(
        entries_for(find_recordings([write_heart(tmp_path / "a.wav")])), "Reviewer A", EngineChoice("nothing", "neural")
    )
    analyzer.start()
    assert not finish(analyzer)["a"].error
    assert analyzer.paused
    assert "no method 'nothing'" in analyzer.fault


def test_a_damaged_cache_is_replaced():
    result = Result(Verdict("absent", 0.0), 0.0)
    cache.cache_path().parent.mkdir(parents=True)
    cache.cache_path().write_bytes(b"not a database" * 100)
    for expected in (None, result):
        cache._database.cache_clear()  # as at the next start
        keep_result("key", result)
        assert cached_result("key") == expected
