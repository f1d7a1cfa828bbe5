"""MATLAB, NumPy and text signals: the same sound from each, a question where a file is ambiguous, and damage."""

import io
import pickle

import numpy as np
import pytest
import scipy.io
import soundfile

from pcgviewer.errors import PcgError
from pcgviewer.io.questions import WhichRate, WhichSignal
from pcgviewer.io.signals.audio_file import read_recording, search
from pcgviewer.io.signals.sound_export import write_selection
from tests.io.signals.arrays.rig import (
    ECG,
    NOISE,
    PCG,
    RATE_HZ,
    STATES,
    TIMES,
    assert_is_the_heart,
    count_opened,
    rows,
    saved,
)

VARIABLES = {
    "any name": ({"y": PCG, "Fs": RATE_HZ}, False),
    "integers": ({"sig": np.int16(PCG * 30_000), "sampling_rate": np.uint16(RATE_HZ)}, False),
    "converter counts": ({"val": PCG * 20 + 2048, "sr": RATE_HZ}, False),
    "by name": ({"AUX1": NOISE, "ECG": ECG, "PCG2": NOISE, "PCG": PCG, "fs": RATE_HZ}, True),
    "two rates": ({"ecg": ECG[::4], "fs_ecg": 500, "heartSound": PCG, "fs": RATE_HZ}, True),
    "times": ({"t": TIMES, "x": PCG, "states": STATES, "assigned": STATES}, False),
    "period": ({"x": PCG, "dt": 1 / RATE_HZ}, False),
    "matrix with times": ({"data": np.c_[TIMES, NOISE, PCG]}, False),
    "biopac": ({"data": np.c_[ECG, PCG], "labels": ["ECG100C", "Sounds "], "isi": 0.5, "isi_units": "ms"}, True),
    "listed names": (
        {"data": np.array([PCG, NOISE, ECG]), "ch_names": ["PCG", "Resp", "Lead II"], "fs": RATE_HZ},
        True,
    ),
    "picoscope": ({"A": ECG, "B": PCG, "Tinterval": 1 / RATE_HZ, "Tstart": -1.5, "Length": len(PCG)}, False),
    "rate as text": ({"x": PCG, "SamplingFrequency": "2 kHz", "id": "4000"}, False),
    "matrix of rows": ({"data": np.array([NOISE, PCG]), "fs": RATE_HZ}, False),
}


@pytest.mark.parametrize("name", ["a.mat", "a.npz", "v7.3.mat"])
@pytest.mark.parametrize("case", VARIABLES)
def test_the_sound_the_ecg_and_the_rate_are_found(tmp_path, name, case):
    variables, has_ecg = VARIABLES[case]
    path = saved(tmp_path / name, variables)
    assert_is_the_heart(read_recording(path), has_ecg)
    assert search([tmp_path]).recordings == [path]


@pytest.mark.parametrize("options", [{"format": "4"}, {"do_compression": True}, {"oned_as": "column"}])
def test_every_way_of_saving_a_mat_file(tmp_path, options):
    assert_is_the_heart(read_recording(saved(tmp_path / "a.mat", {"x": PCG, "id": "p7", "fs": 2e3}, **options)))


@pytest.mark.parametrize("name", ["a.mat", "v7.3.mat"])
def test_a_rate_belongs_to_the_signal_in_its_own_structure(tmp_path, name):
    record = {"ecg": {"data": ECG[::4], "fs": 500}, "pcg": {"data": PCG, "fs": RATE_HZ}, "age": 7}
    assert_is_the_heart(read_recording(saved(tmp_path / name, {"record": record})), ecg=True)


@pytest.mark.parametrize("name", ["a.mat", "v7.3.mat"])
def test_several_recordings_in_one_file_need_a_choice(tmp_path, name):
    cells = np.array([NOISE[:4000], PCG], object)
    path = saved(tmp_path / name, {"example": {"audio_data": cells}})
    with pytest.raises(WhichSignal) as question:
        read_recording(path)
    assert [each.name for each in question.value.channels] == ["example.audio_data{1}", "example.audio_data{2}"]
    with pytest.raises(WhichRate):
        read_recording(path, 1)
    recording = read_recording(path, 1, rate_hz=RATE_HZ)
    assert_is_the_heart(recording)
    assert (recording.channel, recording.channel_count, recording.given_rate_hz) == (1, 2, RATE_HZ)


def test_the_files_own_rate_wins_and_says_so(tmp_path):
    recording = read_recording(saved(tmp_path / "a.npz", {"x": PCG, "fs": RATE_HZ}), rate_hz=4000)
    assert_is_the_heart(recording)
    assert recording.given_rate_hz is None and "in place of 4000 Hz" in recording.warnings[0]


def test_a_selection_has_the_files_own_rate(tmp_path):
    np.save(tmp_path / "a.npy", PCG)
    write_selection(read_recording(tmp_path / "a.npy", rate_hz=500), 1, 3, tmp_path / "part.wav")
    samples, rate_hz = soundfile.read(tmp_path / "part.wav")
    assert rate_hz == 500 and samples == pytest.approx(PCG[500:1500], abs=1e-6)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickle_is_never_loaded(tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "a.npy", np.array([trap]))
    (tmp_path / "b.npy").write_bytes(pickle.dumps(trap))
    for name, cause in {"a.npy": "Python objects", "b.npy": "not a NumPy file"}.items():
        with pytest.raises(PcgError, match=cause):
            read_recording(tmp_path / name)
    assert_is_the_heart(read_recording(saved(tmp_path / "c.npz", {"x": PCG, "fs": RATE_HZ, "notes": trap})))
    assert not trap.path.exists()


COMMAS = str.maketrans(".", ",")
TEXTS = {
    "time column": "time (s),PCG\n" + rows("{:.4f},{}", TIMES, PCG),
    "no header": rows("{:.6e}  {:.6e}", TIMES + 100, PCG),
    "milliseconds": "PCG;t_ms\n" + rows("{};{:.1f}", PCG, 1000 * TIMES).translate(COMMAS),
    "rounded times": "Time\tAmplitude\ns\tV\n" + rows("{:.3f}\t{}", TIMES, PCG),
    "microseconds": rows("{:.0f},{:.0f}", 1e6 * TIMES + 7e6, 20_000 * PCG + 32_768),
    "clock": "timestamp,value\n" + rows("2024-03-01T10:00:{:07.4f},{}", TIMES, PCG),
    "pandas": ",time,pcg,state\n" + rows("{},{},{},S{}", range(len(PCG)), TIMES, PCG, STATES),
    "quoted": '"t","x"\n' + rows('"{:.4f}"|"{}"', TIMES, PCG).translate(COMMAS).replace("|", ",") + "End of data\n",
    "comments": "# Sampling Rate (Hz):= 2000.00\n# Resolution:= 12\n# Labels:= PCG\n" + rows("{}", PCG),
    "kilohertz": "Patient 7\nfs = 2 kHz\n\n" + rows("{}", PCG).translate(COMMAS),
    "audacity": "a.txt 1 channel\nSample Rate: 2000 Hz. Sample values on linear scale.\n\n" + rows("{}", PCG),
    "numbered": "Sample rate,2000\nsample,value\n" + rows("{},{}", range(len(PCG)), PCG),
    "rate column": "pcg,fs\n" + rows("{},2000", PCG),
    "labchart": "Interval=\t0.0005 s\nChannelTitle=\tPCG\nRange=\t2.000 V\n" + rows("{:.4f}\t{}", TIMES, PCG),
    "bare rate": "# 2000 Hz\n" + rows("{}", PCG),
    "faulty first row": "time,PCG\n#REF!,0.1\n" + rows("{:.4f},{}", TIMES, PCG),
    "one row": "% fs: 2000\n" + ",".join(map(str, PCG)),
}


@pytest.mark.parametrize("case", TEXTS)
def test_text_as_programs_write_it(tmp_path, case):
    (tmp_path / "a.csv").write_text(TEXTS[case], "utf-16" if case == "milliseconds" else "utf-8", newline="\r\n")
    assert_is_the_heart(read_recording(tmp_path / "a.csv"))
    assert search([tmp_path]).recordings == [tmp_path / "a.csv"]


def test_a_row_of_units_does_not_take_the_place_of_the_names(tmp_path):
    (tmp_path / "a.csv").write_text("time,ECG,PCG\ns,-,-\n" + rows("{},{},{}", TIMES, ECG, PCG))
    assert_is_the_heart(read_recording(tmp_path / "a.csv"), ecg=True)


def test_thousands_separators_are_not_read_as_decimal_commas(tmp_path):
    (tmp_path / "a.tsv").write_text("time\tPCG\n" + rows("{}\t{:,.0f}", TIMES, 30_000 * PCG))
    with pytest.raises(PcgError, match="thousands separators"):
        read_recording(tmp_path / "a.tsv")


def test_columns_are_told_by_their_names_or_by_their_sound(tmp_path):
    path, body = tmp_path / "a.tsv", rows("{}\t{}\t{}", TIMES, ECG, PCG)
    path.write_text("Time\tLead II (mV)\tPCG (mV)\n" + body)
    assert_is_the_heart(read_recording(path), ecg=True)
    assert read_recording(path).site is None
    path.write_text("Time\tleft\tright\n" + body)
    assert_is_the_heart(read_recording(path))
    assert [each.name for each in read_recording(path, 0).channels] == ["left", "right"]


def test_rows_that_are_missing_or_empty_keep_the_rest_in_its_place(tmp_path):
    lines = rows("{:.4f},{}", TIMES, PCG).splitlines()
    lines[4000] = "2.0000,"
    (tmp_path / "a.csv").write_text("\n".join(lines[:1000] + lines[1500:]))
    recording = read_recording(tmp_path / "a.csv")
    assert recording.missing_s == ((0.5, 0.75), (2.0, 2.0005))
    assert recording.samples[4001:] == pytest.approx(PCG[4001:], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t,x\n" + 2 * rows("{},{}", TIMES, PCG), "line 6002: the time goes backwards"),
        ("t,x\n" + rows("{},{}", TIMES + TIMES**2 / 9, PCG), "not evenly spaced"),
        ("fs=4000\nt (s),x\n" + rows("{},{}", TIMES, PCG), "states a rate of 4000 Hz, but its times give 2000"),
        ("t,x\n" + rows("{},{}", 20 * TIMES, PCG), "100 Hz"),
        ("t,ECG\n" + rows("{},{}", TIMES, ECG), "no heart sound"),
        ("time,x\n" + rows("{},{}", range(len(PCG)), PCG), "does not state its sample rate"),
        ("Dear colleague,\nthe file follows.\n", "no column of numbers"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_names_its_cause(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    with pytest.raises(PcgError, match=cause):
        read_recording(tmp_path / "a.txt")


def test_a_folder_search_takes_no_labels_or_results_for_a_signal_and_says_what_it_left(tmp_path):
    starts = np.cumsum(np.tile([0.12, 0.2, 0.1, 0.4], 150))
    texts = {
        "labels.tsv": rows("{:.3f}\t{:.3f}\t{}", starts[:-1], starts[1:], np.arange(599) % 4 + 1),
        "beats.csv": "start_s,s1_ms,confidence\n" + rows("{:.3f},{},{}", starts, NOISE[:600], ECG[:600]),
        "envelope.csv": "time,value\n" + rows("{:.2f},{}", 40 * TIMES, NOISE),
        "states.txt": rows("{}", STATES),
        "summary.csv": "record,probability\n" + rows("r{},{}", range(600), NOISE[:600]),
        "bare.txt": rows("{}", PCG),
        "named.csv": "PCG\n" + rows("{}", PCG),
        "named.tsv": "0\t1\t1\n",
        "notes.pdf": "",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    saved(tmp_path / "features.mat", {"features": np.c_[NOISE, ECG]})
    found = search([tmp_path])
    assert ([path.name for path in found.recordings], found.without_rate) == (["named.csv"], [tmp_path / "bare.txt"])
    assert found.notes("Give it.") == [
        "Passed over for want of a sample rate: bare.txt. Give it.",
        "Passed over, as no recording: beats.csv, envelope.csv, features.mat, labels.tsv, notes.pdf and 2 more.",
    ]
    assert [path.name for path in search([tmp_path], rate_given=True).recordings] == ["bare.txt", "named.csv"]


def small_files():
    variables = {"pcg": np.float32(PCG[:120]), "fs": RATE_HZ, "names": ["ECG", "PCG"]}
    for name, options in {"4": {"format": "4"}, "5": {}, "7": {"do_compression": True}}.items():
        content = io.BytesIO()
        nested = {"s": {"c": np.array([PCG[:3], "x"], object)}} if name != "4" else {}
        scipy.io.savemat(content, variables | nested, **options)
        yield f"v{name}.mat", content.getvalue()
    for name, save in {"a.npy": lambda f: np.save(f, PCG[:120]), "a.npz": lambda f: np.savez(f, **variables)}.items():
        content = io.BytesIO()
        save(content)
        yield name, content.getvalue()
    yield "a.csv", ("# fs=2000\ntime (s),PCG\n" + rows("{},{}", TIMES[:120], PCG[:120])).encode()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "intact"), [pytest.param(*each, id=each[0]) for each in small_files()])
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, damaged, name, intact):
    path, copies = tmp_path / name, list(damaged(intact, 100))
    assert 0 < count_opened(path, copies, fewer_samples_than=10_000) < len(copies)


def test_a_sets_own_tables_are_not_told_as_passed_over(tmp_path):
    for name in ("1_AV.wav", "labels.csv", "training_data.csv", "other.csv"):
        (tmp_path / name).write_text("record,murmur\n1_AV,absent\n")
    assert search([tmp_path]).notes() == ["Passed over, as no recording: other.csv."]
