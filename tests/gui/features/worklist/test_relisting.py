"""The list can be painted at any moment while a shorter one replaces it."""

import shutil

import pytest


@pytest.mark.parametrize("chosen", ["other/1_AV.wav", "other"], ids=["a file elsewhere", "a smaller folder"])
def test_the_rows_are_replaced_before_the_progress_bar_can_paint_them(launch, heart_file, tmp_path, chosen):
    for name in ("clinic", "other"):
        (tmp_path / name).mkdir()
    recording = heart_file("other/1_AV.wav")
    for patient in range(10, 22):
        shutil.copy(recording, tmp_path / "clinic" / f"{patient}_AV.wav")
    driver = launch(["worklist"], research=True)
    panel = driver.workspace.features["worklist"].panel
    model = panel.view.model()
    driver.workspace.open_paths([tmp_path / "clinic"])
    driver.settle()
    assert panel.view.isVisible()
    assert model.rowCount() == 24  # a heading and a recording for each patient

    # QProgressBar.setValue paints the window's pending updates before it returns, but only if the value changes,
    # which takes a signed-off recording. Painting on every call keeps the test independent of signing and of timing.
    set_value, rows_painted = panel.footer.progress.setValue, []

    def set_value_and_paint(value):
        set_value(value)
        panel.view.viewport().repaint()
        rows_painted.append(model.rowCount())

    panel.footer.progress.setValue = set_value_and_paint
    driver.workspace.open_paths([tmp_path / chosen])
    driver.settle()

    assert rows_painted[-1] == 2
    assert "1_AV.wav" in model.index(1, 0).data()
