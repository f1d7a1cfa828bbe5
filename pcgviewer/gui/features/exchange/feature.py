"""The entries for import and export in the File menu."""

from functools import partial

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.exchange import exporting
from pcgviewer.gui.features.exchange.importing import Importer


def install(workspace: Workspace) -> Importer:
    importer, document = Importer(workspace), workspace.document
    add = partial(workspace.actions.add, menu="File")
    add(
        "exchange.import",
        "Import labels…",
        importer.choose_file,
        tip="Take segments and findings from a CirCor, Audacity, Praat, CSV, CinC, WFDB or EDF+ file",
        group=30,
        keys="Ctrl+I",
        enabled=workspace.editing,
    )
    add(
        "exchange.offer",
        "Offer label files on opening",
        importer.switch_offering,
        tip="Say when a label file lies beside a recording that you have not begun on",
        group=30,
        checked=lambda: importer.offering,
    )
    export = partial(add, submenu="Export", group=40)
    export(
        "exchange.labels",
        "Labels…",
        partial(exporting.export_labels, workspace),
        tip="Save the segments and findings for CirCor, Audacity, Praat, a spreadsheet, WFDB, EDF+ or DICOM",
        keys="Ctrl+E",
        enabled=lambda: workspace.viewing() and document.review is not None,
    )
    export(
        "exchange.selection",
        "Selection as WAV…",
        partial(exporting.export_selection, workspace),
        tip="Save the selected sound, unfiltered and at the file's own rate",
        keys="Ctrl+Shift+E",
        enabled=lambda: workspace.viewing() and document.selection is not None,
    )
    export(
        "exchange.view",
        "View as PNG or SVG…",
        partial(exporting.export_view, workspace),
        tip="Save the plots as they are on screen",
        enabled=workspace.viewing,
    )
    export(
        "exchange.measurements",
        "Measurements…",
        partial(exporting.export_measurements, workspace),
        tip="Save a CSV table for this recording, the patient or the whole folder",
        enabled=partial(has_recordings, workspace),
    )
    export(
        "exchange.set",
        "Labelled set…",
        partial(exporting.export_labelled_set, workspace),
        tip="Save your reviews of the folder as training data, anonymised if you wish",
        enabled=partial(has_recordings, workspace),
    )
    return importer
