import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QFileDialog, QListWidget, QSpinBox

from pcgviewer.io.model_file import read_model
from pcgviewer.methods.abdollahpur import classifier_trainer as voting
from pcgviewer.model.assessment import Assessment, HeardMurmur
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.training.test_labelled_set import review
from tests.visit_rig import hearing


def click(button):
    assert button.isEnabled()
    assert button.isVisible()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton)


def pick(driver, path):
    chooser = next(each for each in driver.window.findChildren(QFileDialog) if each.isVisible())
    chooser.fileSelected.emit(str(path))
    chooser.close()
    driver.settle()


@pytest.fixture
def opened(launch, heart_file, tmp_path, monkeypatch):
    """The dialog, with a folder of two classes chosen."""
    monkeypatch.setattr(voting, "MIN_SAMPLES", 500)
    monkeypatch.setattr(voting, "NETWORKS", [design._replace(epochs=design.epochs // 8) for design in voting.NETWORKS])
    for name, murmurs in (("quiet", ()), ("&loud", (MurmurSound(),))):
        (tmp_path / "set" / name).mkdir(parents=True)
        for seed in range(3):
            heart_file(f"set/{name}/{seed}.wav", seed, duration_s=5, murmurs=murmurs)
    driver = launch(features=["train"], settings={"segmenter": "springer", "classifier": "voting"}, research=True)
    driver.press("Ctrl+T")
    dialog = driver.workspace.features["train"].dialog
    assert not dialog.train.isEnabled()
    click(dialog.form.choose)
    pick(driver, tmp_path / "set")
    dialog.form.method.setCurrentIndex(dialog.form.method.findData("voting"))
    dialog.form.segmenter.setCurrentIndex(dialog.form.segmenter.findData("springer"))
    return driver, dialog


def test_train_save_and_use(opened, heart_file, tmp_path):
    driver, dialog = opened
    assert dialog.form.found.text() == "set: 6 recordings, 6 patients"
    click(dialog.train)
    driver.settle()
    assert dialog.headline.text() == "Mean sensitivity 1.00 on unseen patients"
    pixels = driver.pixels(dialog.chart.widget())
    assert (pixels[..., 2] > pixels[..., 0] + 100).sum() > 2000

    assert not driver.window.close() and "model is not saved" in driver.workspace.banner.texts[-1]
    click(dialog.save)
    pick(driver, tmp_path / "mine.pcgmodel")
    assert read_model(tmp_path / "mine.pcgmodel").version == dialog.model.version
    click(dialog.use)
    driver.open(heart_file(seed=9, murmurs=(MurmurSound(),)))
    assert driver.document.analysis.verdict.label == "&loud"
    driver.workspace.banner.dismiss("departure")
    assert driver.window.close()


def test_it_starts_on_the_open_folder_asks_whose_work_to_take_and_shows_no_gain(launch, heart_file, tmp_path):
    (tmp_path / "study").mkdir()
    for seed in range(6):
        heart = {"duration_s": 5, "murmurs": (MurmurSound(),) * (seed % 2)}
        path, truth = heart_file(f"study/{seed}_MV.wav", seed, **heart), synthesise(Heart(**heart), seed)[1]
        review(path, truth, Assessment(answer="no murmur"))
        review(
            path, truth, hearing(HeardMurmur("systolic")) if seed % 2 else Assessment(answer="no murmur"), "Reviewer B"
        )
    driver = launch(features=["worklist", "train"], research=True)
    driver.workspace.open_paths([tmp_path / "study"])
    driver.settle()
    driver.press("Ctrl+T")
    driver.settle()
    dialog = driver.workspace.features["train"].dialog
    assert dialog.form.method.currentData() == "neural"
    assert "Reviewer A and Reviewer B" in dialog.message.text() and "--" not in dialog.message.text()
    assert dialog.form.reviewer.isVisible() and not dialog.train.isEnabled()
    QTest.keyClick(dialog.form.reviewer, Qt.Key.Key_End)
    driver.settle()
    assert (dialog.form.found.text(), dialog.form.plan().reviewer) == ("study: 6 recordings, 6 patients", "Reviewer B")
    click(dialog.train)
    driver.settle()
    assert dialog.gain.isVisible() and dialog.gain.text() == "No gain over the shipped model."
    assert "same 6 held-out patients: new 1.000, shipped 1.000" in dialog.gain_details.text()
    driver.workspace.quit_guard.note_saved("The trained model")


def test_cancel_stops_the_fit_and_leaves_no_model(opened):
    driver, dialog = opened
    click(dialog.train)
    assert dialog.bar.isVisible()
    assert not dialog.form.isEnabled()
    click(dialog.cancel)
    assert driver.workspace.tasks.join(60)
    driver.settle()
    assert (dialog.model, dialog.message.text()) == (None, "Training was cancelled.")
    assert dialog.train.isEnabled()
    assert not dialog.save.isEnabled()


def test_a_failure_reaches_a_person_who_closed_the_dialog(opened, tmp_path):
    driver, dialog = opened
    for seed in range(2):
        (tmp_path / f"set/quiet/{seed}.wav").unlink()
    click(dialog.train)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    driver.settle()
    assert any("Too few examples: 'quiet' has one patient" in text for text in driver.workspace.banner.texts)


def test_one_class_or_an_empty_folder_cannot_be_trained(opened, tmp_path):
    driver, dialog = opened
    dialog.form.classes.item(0).setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.train.isEnabled()
    (tmp_path / "empty").mkdir()
    click(dialog.form.choose)
    pick(driver, tmp_path / "empty")
    assert "holds no labelled recordings" in dialog.message.text()
    for kind in (QAbstractButton, QComboBox, QListWidget, QSpinBox):
        own = [each for each in dialog.findChildren(kind) if each.window() is dialog]
        assert all(each.toolTip() and each.accessibleName() for each in own)


@pytest.mark.parametrize(
    ("table", "found"),
    [("record,murmur\n0,absent\naudio/1.wav,present\n", "study: 2 recordings, 2 patients"), ("record\nx\n", "audio")],
)
def test_it_takes_the_table_above_the_only_folder_of_audio(launch, heart_file, tmp_path, table, found):
    (tmp_path / "study/audio").mkdir(parents=True)
    for seed in range(2):
        heart_file(f"study/audio/{seed}.wav", seed, duration_s=3)
    (tmp_path / "study/labels.csv").write_text(table)
    driver = launch(features=["worklist", "train"], research=True)
    driver.open(tmp_path / "study")
    driver.press("Ctrl+T")
    driver.settle()
    assert driver.workspace.features["train"].dialog.form.found.text() == found
