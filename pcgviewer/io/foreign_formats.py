"""Formats that labs have and pcgviewer does not read, each with the way out of its own program."""

from pathlib import Path

from pcgviewer.errors import PcgError

_AS_TABLE = "Save it as CSV or as an .xlsx workbook"
_FORMATS: dict[tuple[str, ...], tuple[str, str]] = {
    (".adicht", ".adidat"): ("a LabChart document", "In LabChart, choose File > Export, as MATLAB or as text"),
    (".tdms", ".tdm"): (
        "a LabVIEW TDMS file",
        "Write it as text (.lvm), or open it with NI's Excel add-in and save that",
    ),
    (".smr", ".smrx"): ("a Spike2 file", "In Spike2, choose File > Export As, as MATLAB or as text"),
    (".iwxdata",): ("a LabScribe file", "In LabScribe, choose File > Export, as MATLAB or as text"),
    (".wdq", ".wdh"): ("a WinDaq file", "In WinDaq's Waveform Browser, save it as CSV"),
    (".cmbl", ".qmbl", ".gambl"): ("a Vernier file", "In Logger Pro or Graphical Analysis, export it as CSV"),
    (".psdata",): ("a PicoScope file", "In PicoScope, save the waveform as CSV or as MATLAB"),
    (".wfm", ".isf", ".trc"): ("an oscilloscope's own waveform file", "On the oscilloscope, save the waveform as CSV"),
    (".xdf",): (
        "a Lab Streaming Layer recording",
        "Load it with load_xdf, and save the sound and its rate as .mat or .npz",
    ),
    (".zsa",): ("a Littmann StethAssist encounter", "In StethAssist, export each sound as WAV"),
    (".aup", ".aup3"): (
        "an Audacity project",
        "In Audacity's File menu, export the audio as WAV, or the labels as text",
    ),
    (".sesx",): ("an Audition session", "In Audition, export the sound as WAV, or the markers as CSV"),
    (".xls", ".xlsb"): ("an Excel workbook in a binary format", _AS_TABLE),
    (".ods",): ("an OpenDocument spreadsheet", _AS_TABLE),
    (".numbers",): ("a Numbers spreadsheet", "In Numbers, choose File > Export To > CSV"),
    (".fig",): ("a MATLAB figure", "In MATLAB, save the samples and their rate with save"),
    (".pkl", ".pickle"): ("a Python pickle, which could run code", "Save plain arrays with numpy.savez"),
    (".parquet", ".feather"): ("a table in an Arrow format", "Save it as CSV"),
    (".rds", ".rdata", ".rda"): ("R's own format", "In R, save the table with write.csv"),
}
_BY_SUFFIX = {suffix: described for suffixes, described in _FORMATS.items() for suffix in suffixes}


def foreign_format(path: Path) -> str:
    """Return what the file is and what to do about it, or nothing if its name does not tell."""
    if described := _BY_SUFFIX.get(path.suffix.lower()):
        return f"{path.name} is {described[0]}, and pcgviewer does not read those. {described[1]}."
    return ""


def refuse_foreign(path: Path) -> None:
    if advice := foreign_format(path):
        raise PcgError(advice)
