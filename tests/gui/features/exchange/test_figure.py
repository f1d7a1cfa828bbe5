from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QDoubleSpinBox

import pcgviewer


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
