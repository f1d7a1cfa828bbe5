"""Who, where and when, from the ``labels.csv`` beside the recordings. A diagnosis would sway the reviewer."""

from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import read_table
from pcgviewer.io.text import one_line
from pcgviewer.model.types import Warn
from pcgviewer.visits.dates import read_dates
from pcgviewer.visits.names import Name, posture_named, site_named

LABELS_NAME = "labels.csv"


def read_labels_table(folder: Path, warn: Warn) -> dict[str, Name]:
    """Return the rows by file name or stem, in lower case."""
    path = folder / LABELS_NAME
    try:
        rows = read_table(path, "record") if path.is_file() else []
    except (PcgError, OSError) as error:
        if "has no column" not in str(error):  # another program's table of the same name
            warn(f"{error} Patients are grouped by name instead.")
        return {}
    days = read_dates(row.code("date") or row.known("visit") for row in rows)
    if undated := [row for row in rows if row.code("date") and not days[row.code("date")]]:
        more = f", nor can {len(undated) - 1:,} more" * (len(undated) > 1)
        where, written = undated[0].where, one_line(undated[0]("date"))[:40]
        warn(f"{where}: '{written}' cannot be read as one date{more}. Write year-month-day.")
    labels: dict[str, Name] = {}
    contradicted = set()
    for row in rows:
        record = row.code("record").replace("\\", "/").removeprefix("./").casefold()
        when = row.code("date") or row.known("visit")
        site, posture = site_named(row.known("site")), posture_named(row.known("posture"))
        name = Name(row.code("patient") or row.code("patient_id"), site, posture, days[when] or when, days[when])
        if labels.setdefault(record, name) != name:
            warn(f"{row.where} contradicts an earlier row, so that recording is grouped by its name.")
            contradicted.add(record)
    return {record: name for record, name in labels.items() if record not in contradicted}
