import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.io.model_file import read_model, write_model
from pcgviewer.methods.registry import CLASSIFIERS, SEGMENTERS, load_engine, shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

FIXTURE = Path(__file__).parents[1] / "fixtures" / "model-v1.pcgmodel"
CARD = {"format": "pcgviewer-model", "format_version": 1, "method": "gal"}
SCRAPS = [b"U0", b"-1", b"{[", b"(),", b"\xff\xff", b"O8", b"True"]
FITTED = [method.name for method in (SEGMENTERS | CLASSIFIERS).values() if method.fitted]


def archive(path, card, **members):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("card.json", json.dumps(card))
        for name, content in members.items():
            file.writestr(f"{name}.npy", content)
    return path


def test_a_version_1_file_opens_whole_and_is_written_the_same(tmp_path):
    model = read_model(FIXTURE)
    assert (model.method, model.card) == ("example", {"seed": 7, "folds": [1, 2]})
    assert model.arrays["weights"].tolist() == [[0.0, 0.5], [1.0, 1.5]]
    assert model.arrays["classes"].tolist() == ["normal", "šelest"]
    write_model(model, tmp_path / "again.pcgmodel")
    again = read_model(tmp_path / "again.pcgmodel")
    assert (again.method, again.card, again.version) == (model.method, model.card, model.version)


def test_a_pickle_is_never_loaded(tmp_path):
    content = io.BytesIO()
    np.save(content, np.array([print], dtype=object), allow_pickle=True)
    with pytest.raises(PcgError, match="damaged"):
        read_model(archive(tmp_path / "m", CARD, weights=content.getvalue()))


@pytest.mark.parametrize(("card", "cause"), [(CARD | {"format_version": 2}, "Update"), ([], "no model card")])
def test_a_newer_or_foreign_file_says_so(tmp_path, card, cause):
    with pytest.raises(PcgError, match=cause):
        read_model(archive(tmp_path / "m", card))


def test_damage_gives_a_model_or_a_clear_error(tmp_path):
    intact = FIXTURE.read_bytes()

    @given(st.lists(st.tuples(st.integers(0, len(intact) - 1), st.integers(0, 255)), max_size=4))
    def check(changes):
        content = bytearray(intact)
        for at, byte in changes:
            content[at] = byte
        (tmp_path / "m.pcgmodel").write_bytes(content)
        try:
            assert read_model(tmp_path / "m.pcgmodel").method == "example"
        except PcgError as error:
            assert "m.pcgmodel" in str(error)

    check()


def test_damage_inside_an_array_gives_arrays_that_can_be_used_or_a_clear_error(tmp_path):
    """The zip's checksum hides this from the test above."""
    with zipfile.ZipFile(FIXTURE) as file:
        intact = [file.read("weights.npy"), file.read("classes.npy")]

    @settings(max_examples=300)
    @given(st.sampled_from(intact), st.integers(-60, 70), st.binary(min_size=1, max_size=2) | st.sampled_from(SCRAPS))
    def check(member, at, scrap):
        content = bytearray(member)
        content[at : at + len(scrap) or None] = scrap
        try:
            model = read_model(archive(tmp_path / "m.pcgmodel", CARD, weights=bytes(content)))
        except PcgError as error:
            assert "m.pcgmodel" in str(error)
        else:
            assert len(model.arrays["weights"].ravel().tolist()) <= len(member)

    check()


@pytest.mark.parametrize("method", [method for method in FITTED if method not in ("neural", "screening")])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_any_weight_or_setting_gives_a_result_or_a_clear_error(method):
    shipped, (recording, truth) = shipped_model(method), synthesise(Heart(duration_s=3, rate_hz=2000))
    rng, loaded = random.Random(0), 0
    for _ in range(60):
        arrays, options = dict(shipped.arrays), dict(shipped.card.get("estimator", {}))
        name = rng.choice([*arrays, *options])
        if name in options:
            options[name] = rng.choice([0, -1, 1e308, 10**30, "x", None, []])
        elif rng.random() < 0.3:
            arrays[name] = rng.choice([arrays[name].astype(str), arrays[name][None], np.zeros(arrays[name].shape)])
        else:
            arrays[name] = arrays[name].copy()
            values = [0, -1, 99] + [1e38, 1e-38, np.inf] * (arrays[name].dtype.kind == "f")
            arrays[name].flat[rng.choice([0, -1])] = rng.choice(values)
        model = FittedModel(method, arrays, {"estimator": options})
        try:
            engine = load_engine(*((method, "gal") if method in SEGMENTERS else ("energy", method)), [model])
        except PcgError:
            continue
        loaded += 1
        if method in SEGMENTERS:
            assert engine.segmenter.segment(recording).duration_s == 3
        else:
            verdict = getattr(engine.classifier, "classifier", engine.classifier).classify(recording, truth.cycles)
            assert len(verdict.cycle_votes) == len(truth.cycles) and 0 <= (verdict.abnormal_probability or 0) <= 1
    assert 0 < loaded < 60


@pytest.mark.parametrize("method", FITTED)
def test_a_model_with_no_weights_is_refused_when_it_is_loaded(method):
    choice = {"classifier" if method in CLASSIFIERS else "segmenter": method}
    with pytest.raises(PcgError, match="valid weights"):
        load_engine(**choice, models=[FittedModel(method, {}, shipped_model(method).card)])


def test_a_model_for_another_method_is_refused():
    with pytest.raises(PcgError, match="is for 'gal'"):
        load_engine(models=[shipped_model("gal")])


def test_a_neural_model_of_version_1_still_gives_its_verdict():
    """What ``train neural`` saves holds the networks too, so their layers and features are part of the format."""
    engine = load_engine(models=[read_model(FIXTURE.with_name("neural-v1.pcgmodel"))])
    recording, _ = synthesise(Heart(murmurs=(MurmurSound(level_db=-24),)))
    found = analysis.run(recording, engine)
    assert (len(found.cycles), found.verdict.phase) == (12, "systolic")
    assert found.verdict.murmur_probability == pytest.approx(0.983, abs=0.01)


def test_a_neural_model_that_names_findings_still_names_them():
    engine = load_engine(models=[read_model(FIXTURE.with_name("neural-findings-v1.pcgmodel"))])
    verdict = analysis.run(synthesise(Heart(murmurs=(MurmurSound(),), extra_sounds=("S3",)))[0], engine).verdict
    assert (verdict.timing, verdict.extra_sounds, verdict.rhythm) == ("holo", ("S3",), "regular")
