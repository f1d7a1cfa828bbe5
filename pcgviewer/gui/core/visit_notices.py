"""What only the person can settle about the visit in view: sounds that are offered to it, and fields in dispute."""

import json
from functools import partial

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.gui.core.messages import Banner, Buttons
from pcgviewer.gui.core.navigator import Navigator
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.visits.clinic import accept_offer, decline_offer
from pcgviewer.visits.conclusion import Dispute
from pcgviewer.visits.patient import Visit, VisitKey
from pcgviewer.visits.signing import amend
from pcgviewer.visits.work import Work, WorkEdit, on_clinic, settle_dispute

_OFFER, _DISPUTE, _TWINS = "offered sounds", "dispute", "same sound"
_MAX_VALUE_CHARACTERS = 200


class VisitNotices(QObject):
    def __init__(self, visits: VisitController, navigator: Navigator, banner: Banner) -> None:
        super().__init__(visits)
        self._visits, self._navigator, self._banner = visits, navigator, banner
        self._shown: dict[str, tuple[str, VisitKey | None]] = {}
        for signal in (visits.gathered, visits.clinic_changed, navigator.visit_changed):
            signal.connect(self._show)

    def _show(self) -> None:
        visit, clinic = self._visits.visit, self._visits.clinic
        offered = visit if visit and visit.offered_to else next(iter(clinic.offers_to(visit)), None) if visit else None
        self._post(_OFFER, *(self._offer(offered) if offered else ("", {})))
        disputes = (*visit.disputes, *visit.conclusion_by(self._visits.reviewer).disputes) if visit else ()
        self._post(_DISPUTE, *(self._dispute(visit.key, disputes[0]) if visit and disputes else ("", {})))
        listed, path = self._navigator.recordings, None if self._navigator.in_visit_view() else self._visits.path
        twins = [path, *listed.twins_of(path)] if listed and path else []
        self._post(_TWINS, wording.same_sound(each.name for each in twins[:5]) if twins[1:] else "", {})

    def _post(self, key: str, text: str, buttons: Buttons) -> None:
        """One that the person has dismissed does not come back while they stay."""
        state = text, self._visits.visit.key if self._visits.visit else None
        if state != self._shown.get(key):
            self._shown[key] = state
            self._banner.dismiss(key)
            if text:
                self._banner.post(text, "warning", key=key, buttons=buttons, per_document=False)

    def _offer(self, offered: Visit) -> tuple[str, Buttons]:
        assert offered.offered_to
        target = self._visits.clinic.visits[offered.offered_to]
        signed = target.conclusion_by(self._visits.reviewer).signed is not None
        who = " ".join(
            filter(None, (target.patient.name or f"patient {target.patient.id}", target.date and f"on {target.date}"))
        )
        names = wording.listed([take.path.name for take in offered.takes[:4]] + ["more"] * (len(offered.takes) > 4))
        text = f"New or changed since the visit of {who} was {'signed' if signed else 'worked on'}: {names}."
        text += " Is this that patient's sound?"

        def accept(work: Work) -> Work:
            return on_clinic(partial(accept_offer, key=offered.key))(amend(work, target.key))

        return text, {
            "Yes, amend that visit" if signed else "Yes, add it to that visit": partial(
                self._answer, _OFFER, "Add new recordings to the visit", accept
            ),
            "No, keep it apart": partial(
                self._answer, _OFFER, "Keep new recordings apart", on_clinic(partial(decline_offer, key=offered.key))
            ),
        }

    def _dispute(self, key: VisitKey, dispute: Dispute) -> tuple[str, Buttons]:
        field, values = wording.disputed_field(dispute), [json.loads(value) for _, value in dispute.options]
        named = (" and ".join(e for e in v if isinstance(e, str)) if isinstance(v, list) else v for v in values)
        shown = [str(value or "nothing")[:_MAX_VALUE_CHARACTERS] for value in named]
        versions = (
            f"{n}: “{words}”, by {who}"
            for n, (words, (who, _)) in enumerate(zip(shown, dispute.options, strict=True), 1)
        )
        if dispute.field in ("history", "remarks", "diagnosis"):
            values.append(("; " if dispute.field == "diagnosis" else "\n").join(filter(None, values)))
        buttons = {
            f"Keep {n}" if n <= len(shown) else "Keep both": partial(
                self._answer,
                _DISPUTE,
                f"Settle the {dispute.field}",
                partial(settle_dispute, key=key, dispute=dispute, value=value),
            )
            for n, value in enumerate(values, 1)
        }
        return f"The {field} was changed in two places. {wording.sentences(*versions)}", buttons

    def _answer(self, key: str, description: str, edit: WorkEdit) -> None:
        self._shown.pop(key, None)
        self._visits.try_to_commit(description, edit, undoable=key == _OFFER)
