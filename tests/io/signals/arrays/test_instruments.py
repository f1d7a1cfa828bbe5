"""What lab instruments write, each kind in several spellings, and damaged."""

import io
import json
import struct
import zipfile
import zlib
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl
import pytest

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.io.questions import WhichRate, WhichSignal
from pcgviewer.io.signals.audio_file import read_recording, search
from pcgviewer.model.segmentation import State
from tests.io.signals.arrays.rig import ECG, NOISE, PCG, RATE_HZ, TIMES, assert_is_the_heart, count_opened, rows, saved

COUNT = len(PCG)
COUNTS = np.int64(PCG * 20_000)
COMMAS = str.maketrans(".", ",")
BIOPAC = "a.acq\n0.5 msec/sample\n2 channels\nECG100C\nmV\nStethoscope\nVolts\n"
LVM = "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2020/01/01\nTime\t12:00:00.5\n***End_of_Header***\t\n\n"
# In batches of 50 ms, across midnight.
STAMPS = [str(datetime(2024, 3, 1, 23, 59, 59, 1) + timedelta(milliseconds=n // 100 * 50))[11:23] for n in range(COUNT)]


def lvm_segment(first, last, timed=False):
    header = f"Channels\t2\t\t\nSamples\t{last - first}\t{last - first}\t\nTime\t12:00:0{first // 2000}\t12:00:00\t\n"
    header += f"X0\t{TIMES[first]:E}\t0\t\nDelta_X\t0.000500\t0.000500\t\n***End_of_Header***\t\t\t\n"
    body = rows("{:.6f}\t{}\t{}" if timed else "\t{1}\t{2}", *(each[first:last] for each in (TIMES, ECG, PCG)))
    return f"{header}X_Value\tECG\tMicrophone\tComment\n{body}"


def labchart_block(first, last, titles="ECG\tPCG"):
    header = (
        f"Interval=\t0.0005 s\nExcelDateTime=\t4.5{first}e+04\t01/02/24\nChannelTitle=\t{titles}\nRange=\t2 mV\t2 V\n"
    )
    return header + rows("{:.4f}\t{}\t{}", TIMES[: last - first], ECG[first:last], PCG[first:last])


OPENSIGNALS = {"a": {"column": ["nSeq", "I1", "A1", "A2"], "label": ["A1", "A2"], "sensor": ["ECG", "RAW"]}}
TEKTRONIX = ["Record Length,6.0e+03", "Sample Interval,5.0e-04", "Source,CH1", "Vertical Scale,0.2", *[","] * COUNT]
TEXTS = {
    "biopac, bare counts": (BIOPAC + f"CH1\tCH2\t\n{COUNT}\t{COUNT}\t\n" + rows("{}\t{}\t", ECG, PCG), True),
    "biopac, commas": (BIOPAC + f"CH1,CH2,\n{COUNT} samples,{COUNT} samples,\n" + rows("{},{},", ECG, PCG), True),
    "biopac, ms": (BIOPAC + "milliSec\tCH1\tCH2\n" + rows("{:g}\t{}\t{}", 1000 * TIMES, ECG, PCG), True),
    "biopac, minutes": (BIOPAC + "min\tCH1\tCH2\n" + rows("{:g}\t{}\t{}", TIMES / 60, ECG, PCG), True),
    "labchart with dates": (
        "ChannelTitle=\tECG\tPCG\n" + rows("{:.4f}\t01/02/2024\t{}\t{}", TIMES + 43_200, ECG, PCG),
        True,
    ),
    "millivolts are no mitral valve": ("Time,CH1,CH2\ns,mV,V\n" + rows("{},{},{}", TIMES, ECG, PCG), False),
    "labview": (LVM + lvm_segment(0, COUNT), True),
    "labview, commas": ((LVM + lvm_segment(0, COUNT)).replace("\t", ","), True),
    "labview, decimal commas": ((LVM + lvm_segment(0, COUNT, timed=True)).translate(COMMAS), True),
    "labview, buffers": (LVM + "\n".join(lvm_segment(at, at + 1000) for at in range(0, COUNT, 1000)), True),
    "labview, timed buffers": (LVM + "\n".join(lvm_segment(at, at + 500, True) for at in range(0, COUNT, 500)), True),
    "opensignals": (
        f"# {json.dumps({'a': OPENSIGNALS['a'] | {'sampling rate': 2000}})}\n# EndOfHeader\n"
        + rows("{}\t1\t{}\t{}\t", np.arange(COUNT) % 16, ECG, COUNTS + 2**15),
        True,
    ),
    "rigol": (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.5,5e-04,\n" + rows("{},{},{},", range(COUNT), NOISE, PCG),
        False,
    ),
    "rigol, newer": ("CH1V,t0 = -1.5e+00s, tInc = 5.0e-04,\n" + rows("{},,", PCG), False),
    "keysight": ("x-axis,1,2\nsecond,Volt,Volt\n" + rows("{:+E},{:+E},{:+E}", TIMES - 1.5, PCG, NOISE), False),
    "siglent": ("Record Length,Analog:6000\nSource,CH1\nSecond,Value\n" + rows("{:.4f},{}", TIMES, PCG), False),
    "tektronix": (rows("{},,{:.6f},{},", TEKTRONIX[:COUNT], TIMES - 1.5, PCG), False),
    "picoscope": ("Time;Channel A\n(ms);(mV)\n\n" + rows("{:.2f};{}", 1000 * TIMES, PCG).translate(COMMAS), False),
    "listed channels": ("2000 samples/sec\nChannel 1: ECG\nChannel 2: mic\n" + rows("{} {}", ECG, PCG), True),
    "time last": ("Volts | Time\n" + rows("{},{:.4f}", PCG + 1.65, TIMES) + "Took ms: 3000\n", False),
    "plotter": ("ready\nfs=2000\n" + rows("ecg:{},mic:{}", ECG, COUNTS), True),
    "plotter with micros": (rows("micros={:.0f} value={}", 1e6 * TIMES + 12_345, COUNTS), False),
    "json lines": (rows('{{"t": {:.4f}, "ecg": {}, "pcg": {}}}', TIMES, ECG, PCG), True),
    "teleplot with times": ("rate: 2000\n" + rows(">pcg:{:.0f}:{}|g", 1000 * TIMES + 5000, PCG), False),
    "stamped, with own times": (rows("{} -> {:.0f},{}", STAMPS, 1e6 * TIMES, COUNTS), False),
}


@pytest.mark.parametrize("case", TEXTS)
def test_text_with_its_rate_somewhere_around_it(tmp_path, case):
    (path := tmp_path / "a.txt").write_text(TEXTS[case][0], newline="\r\n")
    assert_is_the_heart(recording := read_recording(path), TEXTS[case][1])
    assert not recording.joins_s and search([tmp_path]).recordings == [path]


WITHOUT_RATE = {
    "arduino": (rows("{} -> {}", STAMPS, COUNTS), False),
    "arduino, two columns": ("23:59:59.000 -> ecg,pcg\n" + rows("{} -> {},{}", STAMPS, ECG, COUNTS), True),
    "terminal": (rows("[2024-03-01 {}] mic: {}", STAMPS, COUNTS), False),
    "teleplot": (rows(">ecg:{}\n>audio:{}", ECG, COUNTS) + ">ecg:0.1\n", True),
    "numbers as a header": (f"2000\n{COUNT}\n" + rows("{}", PCG), False),
    "a rate as a header": ("2000\n" + rows("{}", PCG), False),
    "numbers above the names": ("1\nPCG\n" + rows("{}", PCG), False),
}


@pytest.mark.parametrize("case", WITHOUT_RATE)
def test_a_log_with_no_rate_is_asked_about_and_its_header_is_no_sample(tmp_path, case):
    (path := tmp_path / "a.log").write_text(WITHOUT_RATE[case][0])
    with pytest.raises(WhichRate) as question:
        read_recording(path)
    assert [each.sample_count for each in question.value.channels] == [COUNT]
    assert_is_the_heart(read_recording(path, rate_hz=RATE_HZ), WITHOUT_RATE[case][1])
    assert search([tmp_path], rate_given=True).recordings == [path]


def test_stamps_of_arrival_suggest_the_rate_and_warn_of_one_that_they_contradict(tmp_path):
    (path := tmp_path / "a.txt").write_text(WITHOUT_RATE["arduino"][0])
    with pytest.raises(WhichRate, match=r"about 20\d\d Hz"):
        read_recording(path)
    assert not read_recording(path, rate_hz=2000).warnings
    assert "If samples were lost" in read_recording(path, rate_hz=4000).warnings[0]


def labchart_matrices(cuts, **changes):
    pieces = [each[first:last] for first, last in cuts for each in (ECG, PCG)]
    ends = np.cumsum(list(map(len, pieces))).reshape(-1, 2).T.astype(float)
    starts = ends - [last - first - 1 for first, last in cuts]
    rates = np.full(ends.shape, float(RATE_HZ))
    tables = {"datastart": starts, "dataend": ends, "samplerate": rates, "titles": ["ECG ", "Mic "], "tickrate": 2e3}
    return {"data": np.concatenate(pieces), **tables, **changes}


@pytest.mark.parametrize("name", ["a.txt", "a.mat", "v7.3.mat"])
def test_blocks_are_joined_and_no_beat_is_timed_across_the_join(tmp_path, name):
    path = tmp_path / name
    if name == "a.txt":
        path.write_text(labchart_block(0, 2500) + labchart_block(2500, COUNT))
    else:
        saved(path, labchart_matrices([(0, 2500), (2500, COUNT)]))
    assert_is_the_heart(recording := read_recording(path), ecg=True)
    assert recording.joins_s == (1.25,) and "2 blocks" in recording.warnings[0]
    found = analysis.analyze(recording)
    assert [each.start_s for each in found.segmentation if each.state == State.UNUSABLE] == [1.25]
    assert not any(cycle.complete and cycle.start_s < 1.25 < cycle.end_s for cycle in found.segmentation.cycles)


def test_blocks_that_differ_are_not_joined(tmp_path):
    (path := tmp_path / "a.txt").write_text(labchart_block(0, 2500) + labchart_block(2500, COUNT, "PCG\tECG"))
    with pytest.raises(PcgError, match="blocks with different channels"):
        read_recording(path)
    variables = labchart_matrices([(0, 500), (0, COUNT)], samplerate=np.array([[4e3, 2e3]] * 2))
    with pytest.raises(WhichSignal) as question:
        read_recording(path := saved(tmp_path / "a.mat", variables))
    assert [(each.name, each.rate_hz) for each in question.value.channels] == [
        ("block(1).Mic", 4e3),
        ("block(2).Mic", 2e3),
    ]
    assert_is_the_heart(read_recording(path, 1), ecg=True)


def test_labchart_in_integers_and_with_an_empty_channel(tmp_path):
    variables = {
        "data": np.int16(np.r_[ECG * 2000 - 7, COUNTS].round()),
        "datastart": [[1], [-1], [COUNT + 1]],
        "dataend": [[COUNT], [-1], [2 * COUNT]],
        "samplerate": [[2e3], [0], [2e3]],
        "scaleoffset": [[7], [0], [0]],
        "scaleunits": [[1 / 2000], [0], [1 / 20_000]],
        "titles": ["ECG      ", "Channel 2", "Channel 3"],
    }
    assert_is_the_heart(read_recording(saved(tmp_path / "a.mat", variables)), ecg=True)


def test_a_title_in_a_structure_names_its_values(tmp_path):
    channels = {"Ch1": ("ECG", ECG[::4], 0.002), "Ch2": ("Phono", PCG, 0.0005)}
    variables = {name: dict(zip(("title", "values", "interval"), each, strict=True)) for name, each in channels.items()}
    assert_is_the_heart(read_recording(saved(tmp_path / "spike2.mat", variables)), ecg=True)


@pytest.mark.parametrize("name", ["a.mat", "v7.3.mat"])
def test_each_site_has_its_own_ecg_and_millivolts_are_no_site(tmp_path, name):
    variables = {"ecg_aortic": NOISE, "ecg_mitral": ECG, "pcg_aortic": NOISE, "pcg_mitral": PCG, "fs": RATE_HZ}
    assert_is_the_heart(recording := read_recording(saved(tmp_path / name, variables)), ecg=True)
    assert [each.site for each in recording.channels] == ["AV", "MV"] and recording.site == "MV"
    assert read_recording(saved(tmp_path / name, {"pcg_mv": PCG, "fs": RATE_HZ})).site is None


def opensignals(file, sound=COUNTS + 2**15):
    device = file.create_group("00:07:80:3B:46:61")
    device.attrs["sampling rate"] = RATE_HZ
    device["raw/nSeq"] = np.arange(len(sound))[:, None] % 16
    device["support/level_10/channel_2/mean"] = NOISE[: len(sound) // 10, None]
    for name, sensor, values in (("channel_1", "ECG", ECG[: len(sound)]), ("channel_2", "RAW", sound)):
        device.create_dataset(f"raw/{name}", data=values[:, None], compression="gzip").attrs["sensor"] = sensor


def named_columns(file):
    file["data"] = np.c_[ECG, PCG]
    file["data"].attrs.update({"channel_names": ["ECG", "PCG"], "fs": 2e3})


def compound(file):
    file["table"] = np.rec.fromarrays([TIMES, ECG, PCG], names="time,ecg,pcg")


@pytest.mark.parametrize("fill", [opensignals, named_columns, compound])
def test_hdf5(tmp_path, fill):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        fill(file)
    assert_is_the_heart(read_recording(path), ecg=True)
    assert search([tmp_path]).recordings == [path]


def test_hdf5_is_not_followed_into_other_files_or_past_the_limit(tmp_path):
    PCG.tofile(tmp_path / "samples")
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["pcg"] = PCG
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["pcg"] = h5py.ExternalLink(str(tmp_path / "b.h5"), "pcg")
        file.create_dataset("sound", PCG.shape, float, external=[(str(tmp_path / "samples"), 0, PCG.nbytes)])
        file.attrs["fs"] = RATE_HZ
    with pytest.raises(PcgError, match="no heart sound"):
        read_recording(path)
    with h5py.File(path, "w") as file:
        file.create_dataset("pcg", (2**40,), float, chunks=(1024,))
    with pytest.raises(PcgError, match="512 MiB, the limit"):
        read_recording(path)


def acq(revision, order, packed=False, count=COUNT):
    """A slow ECG of floats that ends early, and a sound of integers."""
    new = revision >= 61
    channels = [("ECG", ECG[:count:4][:-1].astype(f"{order}f8"), 4), ("Sounds", COUNTS[:count].astype(f"{order}i2"), 1)]
    header = bytearray(2500)
    struct.pack_into(f"{order}iihxxxxd", header, 2, revision, len(header), 2, 1000 / RATE_HZ)
    struct.pack_into(f"{order}i", header, 972 if new else 1936, packed)
    struct.pack_into(f"{order}h", header, 2398, 1)
    header += struct.pack(f"{order}i36x", 40) * (revision >= 124)
    for number, (name, values, divider) in enumerate(channels):
        own = bytearray(262)
        struct.pack_into(
            f"{order}ih40s22x20siddh", own, 0, 262, number, name.encode(), b"mV", len(values), 5e-5, 0, number
        )
        struct.pack_into(f"{order}h", own, 152 if new else 250, divider)
        header += own
    header += struct.pack(f"{order}{'i' if new else 'hxx'}4h", 4, 8, 1, 2, 2)
    if not packed:
        ticks = (v[tick // d :][:1].tobytes() for tick in range(count) for _, v, d in channels if not tick % d)
        return bytes(header) + b"".join(ticks) + bytes(60)
    header += bytes(60)
    for name, values, _ in channels:
        body = zlib.compress(values.astype(values.dtype.newbyteorder("<")).tobytes())
        header += struct.pack(f"{order}44x4i", len(name), 2, values.nbytes, len(body)) + name.encode() + b"mV" + body
    return bytes(header)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(("revision", "order"), [(42, "<"), (45, ">"), (84, ">"), (132, ">"), (132, "<")])
def test_biopac(tmp_path, revision, order, packed):
    (path := tmp_path / "a.acq").write_bytes(acq(revision, order, packed))
    recording = read_recording(path)
    assert recording.samples == pytest.approx(PCG, abs=1e-4) and recording.rate_hz == RATE_HZ
    assert recording.ecg.values == pytest.approx(ECG[::4][:-1], abs=1e-6) and recording.ecg.rate_hz == RATE_HZ / 4
    assert search([tmp_path]).recordings == [path]


def workbook(**sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(list(line))
    book.save(content)
    return content.getvalue()


def test_workbooks(tmp_path):
    table = [["Bench 3"], [], ["ECG (mV)", "Phono"], *zip(ECG, PCG, strict=True)]
    (path := tmp_path / "a.xlsx").write_bytes(workbook(Notes=[["Age", 31], ["Sampling rate (Hz)", 2000]], Data=table))
    assert_is_the_heart(read_recording(path), ecg=True)
    (tmp_path / "patients.xlsx").write_bytes(workbook(Sheet=[["id", "age"], *zip(range(40), NOISE, strict=False)]))
    assert search([tmp_path]).recordings == [path]

    sheets = {"Aortic": NOISE[:3000], "Mitral": PCG}
    path.write_bytes(workbook(**{name: zip(TIMES, values, strict=False) for name, values in sheets.items()}))
    with pytest.raises(WhichSignal) as question:
        read_recording(path)
    assert [each.site for each in question.value.channels] == ["AV", "MV"]
    assert_is_the_heart(read_recording(path, 1))


def test_a_workbook_past_the_limit_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2**27 + 1))
    with pytest.raises(PcgError, match="128 MiB, the limit"):
        read_recording(path)


RAW = {
    "16-bit integers": np.int16(COUNTS),
    "unsigned 16-bit integers": np.uint16(COUNTS + 2**15),
    "big-endian 16-bit integers": COUNTS.astype(">i2"),
    "24-bit integers": np.int32(PCG * 5e6).view("u1").reshape(-1, 4)[:, :3],
    "32-bit integers": np.int32(PCG * 5e6) << 8,
    "32-bit floats": np.float32(PCG),
    "64-bit floats": PCG,
    "16-bit integers in 2 channels": np.int16(np.c_[COUNTS, COUNTS]),
    "16-bit integers in 3 channels": np.int16(np.c_[ECG * 9000, COUNTS, NOISE * 500]),
}


@pytest.mark.parametrize("kind", RAW)
def test_samples_with_no_header_are_read_as_the_type_that_they_have(tmp_path, kind):
    (path := tmp_path / ("a.dat" if "floats" in kind else "a.pcm")).write_bytes(RAW[kind].tobytes())
    assert_is_the_heart(recording := read_recording(path, rate_hz=RATE_HZ))
    assert recording.warnings == (f"{path.name} has no header, and was read as {kind}.",)
    assert search([tmp_path]).without_rate == [path]


def test_other_bytes_are_no_samples_and_another_programs_format_is_named(tmp_path):
    (tmp_path / "a.bin").write_bytes(np.random.default_rng(0).bytes(50_000))
    (tmp_path / "b.adicht").write_bytes(b"ADI" * 1000)
    for name, cause in {"a.bin": "not plain samples", "b.adicht": "LabChart document.*File > Export"}.items():
        with pytest.raises(PcgError, match=cause):
            read_recording(tmp_path / name, rate_hz=RATE_HZ)
    foreign, other = search([tmp_path]).notes()
    assert "In LabChart, choose" in foreign and other == "Passed over, as no recording: a.bin."


def small_file(path):
    if path.suffix == ".h5":
        with h5py.File(path, "w") as file:
            opensignals(file, COUNTS[:120])
    elif path.name == "v7.3.mat":
        saved(path, {"s": {"pcg": PCG[:120], "c": ["x", PCG[:3]]}, "fs": RATE_HZ})
    elif path.suffix == ".mat":
        saved(path, labchart_matrices([(0, 60), (60, 120)]))
    elif path.suffix == ".acq":
        return acq(132, ">", path.stem == "packed", 120)
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(io.BytesIO(workbook(Data=zip(TIMES[:120], PCG, strict=False)))) as packed:
            return {name: packed.read(name) for name in packed.namelist()}
    else:
        texts = {"a.lvm": LVM + lvm_segment(0, 70) + lvm_segment(70, 140), "a.txt": labchart_block(0, 70) * 2}
        texts["a.log"] = rows("{} -> ecg:{},mic:{}", STAMPS[:250], ECG[:250], COUNTS[:250])
        return texts[path.name].encode() if path.name in texts else np.int16(COUNTS[:600]).tobytes()
    return path.read_bytes()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["a.h5", "v7.3.mat", "labchart.mat", "a.acq", "packed.acq", "a.xlsx", "a.lvm", "a.txt", "a.log", "a.pcm"]
)
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, damaged, name):
    path = tmp_path / name
    if isinstance(intact := small_file(path), dict):  # damage inside an archive, and to the archive itself
        parts = [part for part in intact if "sheet1" in part or "workbook" in part or "styles" in part]
        copies = [zipped(intact | {part: each}) for part in parts for each in damaged(intact[part], 10)]
        copies += damaged(zipped(intact), 20)
    else:
        copies = list(damaged(intact, 60))
    assert count_opened(path, copies, fewer_samples_than=100_000)


def test_a_heap_that_the_hdf5_library_would_never_leave_is_refused(tmp_path):
    content = bytearray(small_file(path := tmp_path / "a.h5"))
    content[content.index(b"GCOL") + 24] = 40  # the size of its first text
    path.write_bytes(content)
    with pytest.raises(PcgError, match="damaged"):
        read_recording(path)


def test_channels_keep_the_numbers_that_reviews_hold(tmp_path):
    (path := tmp_path / "a.csv").write_text("Time,CH1,CH2\ns,V,mV\n" + rows("{},{},{}", TIMES, ECG, PCG))
    assert_is_the_heart(read_recording(path, 0))
    path.write_text(TEXTS["biopac, commas"][0])
    assert_is_the_heart(read_recording(path, 1), ecg=True)
