"""Writing segments as CirCor does: start, end and state number, with tabs."""

from pcgviewer.model.segmentation import CYCLE_STATES, Segmentation


def format_tsv(segmentation: Segmentation) -> str:
    """Unusable and unlabelled time are both state 0, and neighbours with one number become one row."""
    rows: list[tuple[float, float, int]] = []
    for interval in segmentation:
        number = int(interval.state) if interval.state in CYCLE_STATES else 0
        start_s = rows.pop()[0] if rows and rows[-1][2] == number else interval.start_s
        rows.append((start_s, interval.end_s, number))
    return "".join(f"{start_s:.6f}\t{end_s:.6f}\t{number}\n" for start_s, end_s, number in rows)
