import json
import shutil

import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.io.fitted_sounds import MAX_DIGESTS, MODELS_FILE, FittedSounds, sound_digest
from pcgviewer.io.model_file import read_model, write_model
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.sound_export import write_flac
from pcgviewer.methods.gupta.classifier import learn_recording
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training.evaluation import evaluate


@pytest.mark.parametrize(
    ("rate_hz", "subtype", "peak"), [(4000, "PCM_16", 0.5), (44100, "PCM_16", 0.5), (800, "FLOAT", 3)]
)
def test_an_exported_copy_has_the_same_digest(tmp_path, rate_hz, subtype, peak):
    samples = np.random.default_rng(0).uniform(-peak, peak, 3 * rate_hz)
    soundfile.write(tmp_path / "a.wav", samples, rate_hz, subtype)
    soundfile.write(tmp_path / "other.wav", samples[::-1], rate_hz, subtype)
    write_flac(read_recording(tmp_path / "a.wav"), tmp_path / "b.flac")
    a, b, other = (sound_digest(read_recording(tmp_path / name)) for name in ("a.wav", "b.flac", "other.wav"))
    assert a == b != other


def test_evaluate_counts_the_recordings_that_the_model_was_fitted_on(class_folders, tmp_path, write_heart, capsys):
    model, folder, out = tmp_path / "m.pcgmodel", tmp_path / "set", tmp_path / "out"
    assert main(["train", "gal", str(class_folders), "--out", str(model), "--no-cross-validation"]) == 0
    write_heart(folder / "normal/new_AV.wav", 50)
    write_heart(folder / "normal/x_PV.wav", 51)
    write_flac(read_recording(class_folders / "normal/patient0_AV.wav"), folder / "normal/x_AV.flac")
    shutil.copy(class_folders / "normal/patient1_AV.wav", folder / "normal/y_AV.wav")
    assert main(["analyze", str(folder), "--out", str(out), "--model", str(model), "--segmenter", "springer"]) == 0
    capsys.readouterr()
    assert main(["evaluate", str(folder), str(out)]) == 0
    printed = capsys.readouterr().out
    assert "The model was fitted on 2 of the 4 scored recordings" in printed
    assert "was fitted on recordings of 'circor' and 'cinc2016'" in printed
    (folder / "normal/new_AV.wav").write_text("broken")
    assert main(["evaluate", str(folder), str(out), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)["fitted_on"]
    assert (figures["recordings"], figures["of_the_same_patients"], figures["unreadable"]) == ([2, 4], 1, 1)

    (out / MODELS_FILE).write_text("[1]")
    warnings = []
    assert evaluate(folder, out, warn=warnings.append)["fitted_on"]["recordings"] is None
    assert f"{MODELS_FILE} is damaged" in warnings[-1]
    assert main(["evaluate", str(folder), str(out)]) == 0
    assert "It is not known what gal:" in capsys.readouterr().out


def test_a_card_with_no_room_for_every_digest_opens_and_says_so(tmp_path):
    sounds = FittedSounds().adding((f"{number:012x}" for number in range(2 * MAX_DIGESTS)), ["huge"])
    write_model(FittedModel("gal", {}, sounds.as_card()), tmp_path / "m.pcgmodel")
    read = FittedSounds.of(read_model(tmp_path / "m.pcgmodel").card)
    assert (len(read.digests), read.other_sets) == (MAX_DIGESTS, ("huge",))


def test_a_recording_that_gal_is_taught_counts_as_fitted_on():
    recording, truth = synthesise(Heart(duration_s=4))
    sounds = FittedSounds.of(learn_recording(shipped_model("gal"), recording, truth.cycles, "systolic").card)
    assert sounds.digests == {sound_digest(recording)} and "circor" in sounds.other_sets
