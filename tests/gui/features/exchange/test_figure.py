import numpy as np
from PySide6.QtGui import QColor, QGuiApplication, QImage
from PySide6.QtWidgets import QDoubleSpinBox

import pcgviewer
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.model.assessing import reject_finding
from pcgviewer.synth.murmur import MurmurSound


def test_the_windows_figure_is_pythons_whatever_is_selected(start, heart_file, tmp_path):
    driver, hands = start("exchange")
    driver.open(path := heart_file())
    driver.document.select(1.0, 4.0)
    driver.trigger("exchange.figure")
    form = hands.dialog()
    fields = {each.accessibleName(): each for each in form.findChildren(QDoubleSpinBox)}
    assert (fields["Start"].value(), fields["End"].value()) == (1.0, 4.0)
    fields["Height"].setValue(12)
    assert not form.accept_button.isEnabled() and "at least" in form.preview.text()
    for name, value in {"Width": 127, "Height": 50.8, "Resolution": 200}.items():
        fields[name].setValue(value)
    driver.wait(lambda: not form.preview.pixmap().isNull())
    hands.fill({"Envelope": True, "Colour bar": False})
    hands.name_file(tmp_path / "window.png")

    result = pcgviewer.analyze(path, segmenter="springer", classifier="voting")
    rows = ["segments", "waveform", "envelope", "spectrogram"]
    options = {"rows": rows, "span_s": (1, 4), "size_mm": (127, 50.8), "dpi": 200, "colour_bar": False}
    pcgviewer.save_figure(result, tmp_path / "python.png", **options)
    drawn = QImage(str(tmp_path / "window.png"))
    assert drawn.size().toTuple() == (1000, 400) and drawn == QImage(str(tmp_path / "python.png"))

    driver.press("Ctrl+Shift+C")
    driver.settle()
    pcgviewer.save_figure(result, tmp_path / "usual.png", span_s=(1, 4))
    assert QGuiApplication.clipboard().image() == QImage(str(tmp_path / "usual.png"))
    QGuiApplication.clipboard().clear()

    driver.trigger("exchange.figure")
    assert hands.dialog().figure().size_mm == (127, 50.8)
    hands.fill()
    hands.name_file(tmp_path / "window.svg")
    assert 'width="127mm" height="50.8mm"' in (tmp_path / "window.svg").read_text()


def test_the_machines_findings_are_drawn_unless_hidden_or_rejected(start, heart_file):
    driver, hands = start("exchange", segmenter="neural", classifier="neural")
    driver.open(heart_file(murmurs=(MurmurSound(),)))

    def drawn():
        """Whether the copied picture has a murmur's bar, and the findings in the form's figure."""
        driver.press("Ctrl+Shift+C")
        driver.settle()
        image = QGuiApplication.clipboard().image()
        QGuiApplication.clipboard().clear()
        pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
        has_bar = (pixels == QColor(LIGHT.danger).rgb()).sum(axis=1).max() > 100
        driver.trigger("exchange.figure")
        figure = (form := hands.dialog()).figure()
        form.reject()
        assert figure.size_px == image.size().toTuple()
        return has_bar, [each.kind for line in figure.lines for each in line.findings]

    assert drawn() == (True, ["systolic murmur"])
    driver.workspace.blind.switch(True)
    assert drawn() == (False, [])
    driver.workspace.blind.switch(False)
    driver.document.apply("Reject", lambda review: reject_finding(review, "systolic murmur"))
    driver.settle()
    assert drawn() == (False, [])
