"""The endings of the names of recordings."""

from typing import Literal

Kind = Literal["audio", "wfdb", "edf", "dicom", "matlab", "numpy", "hdf5", "biopac", "workbook", "raw", "text"]
VIDEO_SUFFIXES = frozenset({".mp4", ".m4v", ".mov", ".mkv", ".avi", ".wmv", ".3g2", ".mpg", ".mpeg", ".ogv"})
AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".au", ".snd", ".sph"}
    | {".mp3", ".mp2", ".ogg", ".oga", ".opus", ".m4a", ".m4b", ".aac", ".webm", ".weba", ".mka", ".wma", ".asf"}
    | {".amr", ".awb", ".3gp", ".3gpp", ".edf", ".bdf", *VIDEO_SUFFIXES}
)
WFDB_HEADER_SUFFIX = ".hea"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
# A file with one of these may be a signal, or labels, results or a picture. Only its content tells.
SIGNAL_SUFFIXES: dict[str, Kind] = {
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".lvm", ".log", ".prn", ".jsonl"), "text"),
    **dict.fromkeys((".h5", ".hdf5", ".nwb"), "hdf5"),
    **dict.fromkeys(WORKBOOK_SUFFIXES, "workbook"),
    **dict.fromkeys((".pcm", ".raw", ".bin"), "raw"),
    **dict.fromkeys((".npy", ".npz"), "numpy"),
    **dict.fromkeys((".dcm", ".dicom"), "dicom"),
    ".mat": "matlab",
    ".acq": "biopac",
}
RECORDING_SUFFIXES = frozenset({*AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX, *SIGNAL_SUFFIXES})
