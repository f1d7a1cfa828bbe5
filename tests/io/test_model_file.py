import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.io.model_file import read_model, write_model
from pcgviewer.methods import CLASSIFIERS, SEGMENTERS, load_engine, shipped_model
from pcgviewer.model.fitted import FittedModel

FIXTURE = Path(__file__).parents[1] / "fixtures" / "model-v1.pcgmodel"
CARD = {"format": "pcgviewer-model", "format_version": 1, "method": "gal"}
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
    assert read_model(tmp_path / "again.pcgmodel").version == model.version


def test_a_pickle_is_never_loaded(tmp_path):
    content = io.BytesIO()
    np.save(content, np.array([print], dtype=object), allow_pickle=True)
    with pytest.raises(PcgError, match="damaged"):
        read_model(archive(tmp_path / "m", CARD, weights=content.getvalue()))


def test_an_array_that_claims_a_huge_shape_is_refused(tmp_path):
    content = io.BytesIO()
    np.lib.format.write_array_header_1_0(content, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    with pytest.raises(PcgError, match="does not match its header"):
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


@pytest.mark.parametrize("method", FITTED)
def test_a_model_with_no_weights_is_refused_when_it_is_loaded(method):
    choice = {"classifier" if method in CLASSIFIERS else "segmenter": method}
    with pytest.raises(PcgError, match="valid weights"):
        load_engine(**choice, models=[FittedModel(method, {}, shipped_model(method).card)])


def test_a_model_for_another_method_is_refused():
    with pytest.raises(PcgError, match="is for 'gal'"):
        load_engine(models=[shipped_model("gal")])
