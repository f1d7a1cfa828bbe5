"""The entries for import and export in the File menu."""

from functools import partial

from pcgviewer.gui.core.export_scope import has_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.exchange import exporting, figure, publishing
from pcgviewer.gui.features.exchange.importing import Importer
from pcgviewer.gui.features.exchange.proposals import Proposals


def install(workspace: Workspace) -> Importer:
    importer, document = Importer(workspace), workspace.document
    add = partial(workspace.actions.add, menu="File")
    add(
        "exchange.import",
        "Import labels…",
        importer.choose_file,
        tip="Take a person's or a program's segments from a CirCor, Audacity, Praat, ELAN, CSV or other file",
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
    proposals = Proposals(workspace)
    add(
        "exchange.proposals",
        "Review another program's segments…",
        proposals.switch,
        tip="Take the proposal for each recording from a folder of label files, in place of our segmenter's",
        group=30,
        enabled=lambda: has_recordings(workspace) or proposals.on,
        checked=lambda: proposals.on,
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
        why_not="Select a span first.",
    )
    export(
        "exchange.view",
        "View as PNG or SVG…",
        partial(exporting.export_view, workspace),
        tip="Save the plots as they are on screen",
        enabled=workspace.viewing,
    )
    export(
        "exchange.figure",
        "Figure for a paper…",
        partial(figure.export_figure, workspace),
        tip="Save chosen rows on white, at a size in millimetres, as PDF, SVG or PNG",
        enabled=partial(figure.can_draw, workspace),
    )
    add(
        "exchange.copy_picture",
        "Copy picture",
        partial(figure.copy_picture, workspace),
        tip="Copy the selection, or else what is in view, as a clean figure to paste into a slide or a letter",
        menu="Edit",
        group=40,
        keys="Ctrl+Shift+C",
        enabled=partial(figure.can_draw, workspace),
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
        partial(publishing.export_labelled_set, workspace),
        tip="Save the folder's reviews as a set to train on or to publish, de-identified if you wish",
        enabled=partial(has_recordings, workspace),
    )
    return importer
