"""One reviewer's reading of a visit: what they chose and wrote, and what they have signed."""

from dataclasses import dataclass
from pathlib import Path

from pcgviewer.model.review import LogEntry
from pcgviewer.visits.letter import Category, FollowUpInterval, Recommendation, SignedReport, Urgency


@dataclass(frozen=True)
class Dispute:
    """A field that was changed in two places apart. ``options`` has who gave each value, and the value as JSON.

    ``path`` is the recording whose site or posture it is.
    """

    key: str
    options: tuple[tuple[str, str], ...]
    path: Path | None = None

    @property
    def field(self) -> str:
        return self.key.partition("/")[0]


@dataclass(frozen=True)
class Conclusion:
    """With no ``category`` or no ``recommendations``, the draft's stand. ``remarks`` are the person's own words.

    ``amends`` is the uid of the report that they have reopened.
    """

    reviewer: str = ""
    category: Category | None = None
    recommendations: tuple[Recommendation, ...] = ()
    diagnosis: str = ""
    remarks: str = ""
    amends: str = ""
    reports: tuple[SignedReport, ...] = ()
    log: tuple[LogEntry, ...] = ()
    disputes: tuple[Dispute, ...] = ()
    urgency: Urgency | None = None
    interval: FollowUpInterval | None = None

    @property
    def latest(self) -> tuple[SignedReport, ...]:
        """The reports that none replaces. There are several only if the visit was signed in two places apart."""
        replaced = {uid for report in self.reports for uid in report.replaces}
        return tuple(report for report in self.reports if report.uid not in replaced)

    @property
    def signed(self) -> SignedReport | None:
        """The report that stands, unless it is being amended. While there is one, the visit is read-only."""
        latest = self.latest if self.reports else ()
        return latest[0] if len(latest) == 1 and latest[0].uid != self.amends else None

    @property
    def amending(self) -> bool:
        return bool(self.reports) and self.signed is None

    @property
    def effective_category(self) -> Category | None:
        """The one that was signed, or else chosen. A draft's is not yet the person's word."""
        return report.letter.category if (report := self.signed) else self.category

    @property
    def is_empty(self) -> bool:
        return not (self.category or self.recommendations or self.diagnosis or self.remarks or self.reports)


def same_reviewer(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()
