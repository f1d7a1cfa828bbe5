"""Any mixture of work in the real window leaves one account of what the doctor said. PCG_SEEDS lengthens the run."""

import csv
import itertools
import os
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import hypothesis
import pytest
import soundfile
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from PySide6.QtWidgets import QPushButton

import pcgviewer
from pcgviewer.export import issued as issuing
from pcgviewer.export.identity import Identities
from pcgviewer.export.issued import issue_letters
from pcgviewer.export.letters import compose
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.export.visit_table import VisitTable
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.report.pages import write_report
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.types import no_progress
from pcgviewer.model.verdict import Finding, MurmurDescription
from pcgviewer.store import record_files, visit_repository
from pcgviewer.store.cases import load_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sound_finder import SoundFinder
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.study.annotations import read_annotations, references
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training import reviewed
from pcgviewer.training.reviewed import with_reviews
from pcgviewer.visits.clinic import WholeFolders, change_details
from pcgviewer.visits.summary import summary_of
from pcgviewer.visits.work import Work, conclude
from tests.cli.test_report import text_of
from tests.gui.conftest import ANSWERS

RUNS, STEPS = int(os.environ.get("PCG_SEEDS", 3)), 25
ME, COLLEAGUE = "Reviewer A", "Reviewer B"
HOLO = Finding("systolic murmur", (), 0.95, True, MurmurDescription(timing="holo", shape="plateau"))
MID = Finding("systolic murmur", (), 0.9, True, MurmurDescription(timing="mid"))
FOUND = {"1_AV": [MID], "1_MV": [HOLO, Finding("S3", (), 0.9)]}
STEMS = ("1_AV", "1_MV", "2_AV", "2_MV")
OUTCOMES = {"normal": "normal", "innocent murmur": "normal", "pathological": "abnormal"}
stems, sides = st.sampled_from(STEMS), st.sampled_from(["plots", "patient view"])


class Clinic(RuleBasedStateMachine):
    """The model is small: the letters that were signed, the words that were saved, and whose each sound is."""

    def __init__(self, attend, folder):
        super().__init__()
        self.attend, self.folder, self.out = attend, folder / "ward", folder
        self.folder.mkdir()
        self.numbers = itertools.count(1)
        for stem in STEMS:
            self.record(stem)
        self.letters, self.words = {}, set()
        self.doctor = attend(self.folder)

    def teardown(self):
        self.doctor.driver.window.close()

    def record(self, stem):
        recording, _ = synthesise(Heart(duration_s=4.0), next(self.numbers))
        soundfile.write(self.folder / f"{stem}.wav", recording.samples, round(recording.rate_hz))

    @property
    def visits(self):
        return self.doctor.workspace.visits

    @property
    def side(self):
        return self.doctor.workspace.features["assessment"].panel

    def go(self, stem, side):
        """Say whether the recording can be worked on there."""
        doctor, path = self.doctor, self.folder / f"{stem}.wav"
        doctor.click_rows(path.name)
        if "Start a new review" in [
            each.text() for each in doctor.workspace.banner.findChildren(QPushButton) if each.isVisible()
        ]:
            doctor.driver.choose("Start a new review")
            doctor.rest()
        if side == "patient view":
            doctor.press("P")
        return not self.visits.conclusion(path).signed and not self.visits.visit.take(path).set_aside

    def click(self, button):
        if button.isVisible() and button.isEnabled():
            self.doctor.click(button)

    @rule(
        stem=stems,
        side=sides,
        answer=st.sampled_from([("Ctrl+1", "present"), ("Ctrl+2", "absent"), ("Ctrl+3", "unknown")]),
    )
    def answer(self, stem, side, answer):
        if self.go(stem, side):
            self.doctor.press(answer[0])
            assert self.visits.work.summary(self.folder / f"{stem}.wav").murmur == answer[1]

    @rule(stem=stems, side=sides)
    def accept(self, stem, side):
        self.go(stem, side)
        self.doctor.press("Ctrl+8")

    @rule(stem=st.sampled_from(list(FOUND)), side=sides, accepted=st.booleans())
    def decide(self, stem, side, accepted):
        if self.go(stem, side):
            path = self.folder / f"{stem}.wav"
            before = self.visits.review(path).assessment.decision_on("systolic murmur")
            if side == "plots":
                row = self.doctor.workspace.features["verdict"].panel.verdict.rows["systolic murmur"]
                self.click(row.accept if accepted else row.reject)
            else:
                row = self.doctor.page.heart.rows[0]
                # One word for the heart leaves a site at which the murmur was ruled out as it is.
                before = accepted if before is False or row.answers.buttons[accepted].isChecked() else before
                self.click(row.answers.buttons[accepted])
            assert before is accepted or self.visits.review(path).assessment.decision_on("systolic murmur") is accepted

    @rule(
        stem=stems,
        side=sides,
        word=st.sampled_from([("timing", "late"), ("timing", "early"), ("phase", "diastolic"), ("grade", 3)]),
    )
    def describe(self, stem, side, word):
        self.go(stem, side)
        self.click((self.side if side == "plots" else self.doctor.page).murmurs.fields[word[0]].buttons[word[1]])

    @rule(stem=stems, side=sides, category=st.sampled_from(list(OUTCOMES)))
    def conclude(self, stem, side, category):
        self.go(stem, side)
        self.click((self.side if side == "plots" else self.doctor.page.conclusion).category.buttons[category])

    @rule(stem=stems, side=sides)
    def diagnose(self, stem, side):
        if self.go(stem, side):
            self.doctor.type(
                (self.side if side == "plots" else self.doctor.page.conclusion).diagnosis,
                word := f"d{next(self.numbers)}",
            )
            self.doctor.press("Esc")
            assert self.visits.conclusion(self.visits.path).diagnosis == word

    @rule(keys=st.lists(st.sampled_from(["Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "P"]), min_size=1, max_size=4))
    def travel(self, keys):
        def elsewhere():
            return {
                key: (v.patient, v.conclusions)
                for key, v in self.visits.clinic.visits.items()
                if v.takes and key not in shown
            }

        history = self.visits.history
        shown = {
            self.visits.visit.key,
            *(key for step in (*history.done, *history.undone) for key in step.visits if len(step.visits) > 1),
        }
        before = elsewhere()
        self.doctor.press(*keys)
        assert {key: value for key, value in elsewhere().items() if key in before} == before

    @rule(stem=stems)
    def sign(self, stem):
        doctor = self.doctor
        if self.go(stem, "patient view"):
            doctor.press("Ctrl+8")
            doctor.press(*["Ctrl+6"] * (doctor.draft.category is None))
            on_screen, path = doctor.findings, self.visits.path
            doctor.press("Ctrl+Return")
            if doctor.driver.question:
                doctor.answer("Sign anyway")
            report = self.visits.conclusion(path).signed
            assert (
                (report and report.letter.findings == on_screen)
                or doctor.draft.visit.disputes
                or "changed on disk" in doctor.driver.said
            )

    @rule(stem=stems, side=sides)
    def amend(self, stem, side):
        self.go(stem, side)
        self.click((self.side if side == "plots" else self.doctor.page.conclusion).amend)
        if self.doctor.driver.question:
            self.doctor.answer("Amend")
            assert self.visits.conclusion(self.visits.path).amending

    @rule(stem=stems, patient=st.sampled_from("123"))
    def assign(self, stem, patient):
        self.go(stem, "plots")
        self.doctor.trigger("filing.assign")
        self.doctor.answer("Assign", **{"Patient ID": patient})
        if self.doctor.driver.question:  # it is refused, with the reason
            self.doctor.answer("Cancel")

    @rule(stem=stems)
    def set_aside(self, stem):
        self.go(stem, "plots")
        if len(self.visits.visit.counted) > 1 or self.doctor.driver.document.take.set_aside:
            self.doctor.trigger("filing.set_aside")

    @rule()
    def restart(self):
        before = self.said()
        self.doctor.driver.window.close()
        self.doctor = self.attend(self.folder)
        assert self.said() == before

    @rule(stem=stems)
    def replace_audio(self, stem):
        path, touched = (
            self.folder / f"{stem}.wav",
            VisitRepository([self.folder / f"{stem}.wav"]).clinic.visit_of(self.folder / f"{stem}.wav"),
        )
        self.doctor.workspace.autosave.flush()
        self.record(stem)
        self.doctor.press("F5")
        self.go(stem, "plots")
        visit = self.visits.visit_of(path)
        assert not self.visits.review(path).assessment.findings
        assert not (touched.conclusions or touched.log) or not (
            visit.conclusions or visit.patient.name or visit.history
        )

    @rule(stem=stems, field=st.sampled_from(["history", "diagnosis"]))
    def work_on_a_second_computer(self, stem, field):
        """It has read the folder before the window's last change is saved, and saves after it."""
        path, word = self.folder / f"{stem}.wav", f"theirs{next(self.numbers)}"
        theirs = VisitRepository([path])
        self.doctor.workspace.autosave.flush()
        work, visit = Work(COLLEAGUE, theirs.clinic), theirs.clinic.visit_of(path)
        if field == "history":
            clinic = change_details(work.clinic, visit.key, history=f"{visit.history} {word}")
        else:
            clinic = conclude(work, path, diagnosis=f"{work.conclusion(path).diagnosis} {word}").clinic
        theirs.save(clinic, COLLEAGUE)
        self.words.add(word)
        self.doctor.press("F5")

    def said(self):
        """All of my word that is in the window's memory of the folder."""
        return {
            entry.path: (
                entry.patient,
                entry.take.set_aside,
                entry.summary,
                replace(entry.conclusion, log=(), reports=entry.conclusion.latest),
            )
            for entry in self.doctor.panel.model.listing.entries
            if entry.status != "new" or not entry.conclusion.is_empty
        }

    @invariant()
    def every_account_agrees(self):
        doctor = self.doctor
        assert doctor.workspace.autosave.flush()
        doctor.rest()
        paths = WholeFolders(sorted(self.folder.glob("*.wav")))
        clinic = VisitRepository(paths).clinic
        reader = CaseReader(clinic, load_engine, lambda *_: ME)
        summaries = {path: summary_of(self.saved_review(path), clinic.visit_of(path)) for path in paths}
        self.check_the_list(clinic, summaries)
        self.check_the_labels(reader, summaries)
        self.check_the_view(reader, summaries)
        self.check_the_signed_letters(reader)
        everything = " ".join(
            f"{v.history} {v.disputes} {v.conclusion_by(COLLEAGUE).diagnosis}" for v in clinic.visits.values()
        )
        assert all(word in everything for word in self.words)

    def saved_review(self, path):
        saved = load_review(Sound(path), ME)
        return None if saved.fault else saved.found

    def check_the_list(self, clinic, summaries):
        for entry in self.doctor.panel.model.listing.entries:
            own, saved = clinic.visit_of(entry.path).conclusion_by(ME), summaries[entry.path]
            assert (entry.summary.murmur, entry.summary.murmurs) == (saved.murmur, saved.murmurs)
            assert (entry.conclusion.signed, entry.conclusion.diagnosis) == (own.signed, own.diagnosis)
            assert entry.waiting or not own.amending or entry.set_aside

    def check_the_labels(self, reader, summaries):
        examples = [Example(path.stem, path, "", "", None, None, {}, None) for path in summaries]
        reviews = references(read_annotations(list(summaries)))
        for example in (each for each in with_reviews(examples, reviews) if each.review):
            own, call = summaries[example.path], pcgviewer.read_review(review_path(example.path, ME)).call
            assert (example.labels["murmur"], example.labels["diagnosis"]) == (own.murmur or "", own.diagnosis)
            assert (call.murmur, call.outcome, call.diagnosis) == (own.murmur, own.outcome, own.diagnosis)
            report = reader.visit_of(example.path).conclusion_by(ME).signed
            if report and own.murmurs:
                assert "murmur" in report.letter.findings.lower() and example.labels["outcome"] == OUTCOMES.get(
                    report.letter.category, ""
                )

    def check_the_view(self, reader, summaries):
        doctor, visit = self.doctor, reader.visit_of(self.visits.path)
        own = visit.conclusion_by(ME)
        if doctor.workspace.viewing():
            chosen = [murmur for murmur, each in ANSWERS.items() if self.side.murmur.buttons[each].isChecked()]
            assert chosen == [summaries[self.visits.path].murmur] * bool(summaries[self.visits.path].murmur)
            assert self.side.diagnosis.text() == own.diagnosis
            return
        if not visit.counted:
            return
        (issued,) = issue_letters(reader, [take.path for take in visit.counted], no_progress, lambda _: None)
        VisitTable(Identities(reader.clinic)).write(self.out / "a.csv", [issued])
        (row,) = csv.DictReader((self.out / "a.csv").read_text("utf-8-sig").splitlines(keepends=True))
        panel, text = doctor.page.conclusion, self.text(issued) if issued.count else doctor.findings
        chosen = [category for category, button in panel.category.buttons.items() if button.isChecked()]
        assert (row["impression"], row["diagnosis"]) == (doctor.findings, panel.diagnosis.text())
        assert "".join(chosen) == row["conclusion" if own.signed else "draft_conclusion"]
        assert all(word in text for word in doctor.findings.replace("-", " ").split()) and ("DRAFT" in text) != bool(
            own.signed
        )
        if not own.signed:
            assert (row["murmur"] == "present") == any(summaries[take.path].murmurs for take in visit.counted)
            timings = {each.timing for site in doctor.draft.sites for each in site.murmurs}
            for line in (each for each in doctor.page.heart.rows if each.answers.buttons[True].isChecked()):
                assert ("holo" in line.name.text().lower()) <= ("holo" in timings)

    def check_the_signed_letters(self, reader):
        reports = {
            report.uid: (visit, report)
            for visit in reader.clinic.visits.values()
            for report in visit.conclusion_by(ME).reports
        }
        assert reports.keys() >= self.letters.keys()
        for uid, (_, report) in reports.items():
            assert self.letters.setdefault(uid, (report, None))[0] == report
        for issued in issue_letters(
            reader,
            [take.path for visit, _ in reports.values() for take in visit.takes[:1] if visit.conclusion_by(ME).signed],
            no_progress,
            lambda _: None,
        ):
            whole = not issued.notice and all(issued.sound(each) or each.error for each in issued.letter.recordings)
            report, first = self.letters[issued.report.uid]
            if whole:
                text = self.text(issued)
                self.letters[report.uid] = report, first or text
                assert text == (first or text)

    def text(self, issued):
        write_report([issued], self.out / "a.pdf", "A4")
        return text_of(self.out / "a.pdf")


def run(attend, verdicts, tmp_path_factory, monkeypatch, runs):
    verdicts.update(FOUND)

    def clinic():
        home = tmp_path_factory.mktemp("computer")
        monkeypatch.setenv("XDG_DATA_HOME", str(home / "data"))
        return Clinic(attend, home)

    phases = [hypothesis.Phase.generate]
    run_state_machine_as_test(
        clinic, settings=hypothesis.settings(max_examples=runs, stateful_step_count=STEPS, phases=phases)
    )


@pytest.mark.timeout(0 if RUNS > 3 else 600)
def test_every_account_agrees_after_any_work(attend, verdicts, tmp_path_factory, monkeypatch):
    run(attend, verdicts, tmp_path_factory, monkeypatch, RUNS)


def plant(monkeypatch, fault):
    if fault == "the list misses a change":
        monkeypatch.setattr(Listing, "_follow_records", lambda listing: None)
    elif fault == "a save overwrites what a colleague saved":
        write = record_files.write_files

        def overwrite(files, *arguments, **named):
            others = [(file, file.folder.glob(f"{file.name.partition('.')[0]}.*.json")) for file in files]
            return write(
                [file._replace(supersedes=[p for p in old if "signed" not in p.name]) for file, old in others],
                *arguments,
                **named,
            )

        monkeypatch.setattr(visit_repository, "write_files", overwrite)
    elif fault == "a signed letter is composed again":
        monkeypatch.setattr(
            issuing, "whole_letter", lambda reader, visit, *_: compose(reader.read_visit(visit), signed=True)
        )
    elif fault == "a sound joins a visit by its name":
        monkeypatch.setattr(SoundFinder, "holds", lambda finder, path, filed: path.exists())
    elif fault == "the labels ignore the conclusion":
        monkeypatch.setattr(reviewed, "summary_of", lambda review, visit: summary_of(review))


FAULTS = [
    "the list misses a change",
    "a save overwrites what a colleague saved",
    "a signed letter is composed again",
    "a sound joins a visit by its name",
    "the labels ignore the conclusion",
]


if "PCG_SEEDS" in os.environ:  # each search takes a minute or two

    @pytest.mark.timeout(900)
    @pytest.mark.parametrize("fault", FAULTS)
    def test_the_search_finds_a_planted_fault(attend, verdicts, tmp_path_factory, monkeypatch, fault):
        plant(monkeypatch, fault)
        with pytest.raises(AssertionError):
            run(attend, verdicts, tmp_path_factory, monkeypatch, 12)


@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_one_fixed_run_fails_on_each_planted_fault(attend, verdicts, tmp_path, monkeypatch, fault):
    plant(monkeypatch, fault)
    verdicts.update(FOUND)
    clinic = Clinic(attend, tmp_path)
    steps = (
        partial(clinic.conclude, stem="1_AV", side="plots", category="normal"),
        partial(clinic.work_on_a_second_computer, stem="1_AV", field="diagnosis"),
        partial(clinic.conclude, stem="1_AV", side="patient view", category="pathological"),
        partial(clinic.sign, stem="1_AV"),
        partial(clinic.work_on_a_second_computer, stem="1_AV", field="history"),
        partial(clinic.replace_audio, stem="1_MV"),
    )
    with pytest.raises(AssertionError) if fault else nullcontext():
        for step in steps:
            step()
            clinic.every_account_agrees()
