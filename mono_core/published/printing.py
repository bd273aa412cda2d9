"""Recomputed figures beside the printed ones, laid out as the papers' tables are."""

import pandas as pd

from ..core.limits import DRAWS
from ..core.parallel import Workers
from ..nulls.runner import Seed
from ..text.docstrings import documented
from .catalogue import cells
from .comparison import recompute

_MARKS = {"ok": "", "misprint": " m", "differs": " d", "unreadable": " u"}


@documented
def table(
    paper: str, table: int | str, *, draws: int = DRAWS, rng: Seed = 0, workers: Workers = None
) -> pd.DataFrame:
    """Recompute one of the papers' tables, and lay it out beside the printed figures.

    Args:
        paper: "yagi_seo_kstep", "yagi_seo_steps23", "seko", "naito" or "koizumi_seo".
        table: The table's number.
        $simulation

    Returns:
        A DataFrame of text, as from `side_by_side`. Each entry reads "printed (ours)".

    Raises:
        ValueError: If there is no such paper or table.

    Example:
        >>> mc.published.table("seko", 1).iloc[0].tolist()
        ['17.77 (17.76)', '0.095 (0.094)']
    """
    return side_by_side(recompute(cells(paper, table), draws=draws, rng=rng, workers=workers))


def side_by_side(recomputed: pd.DataFrame) -> pd.DataFrame:
    """Lay out recomputed figures as the papers' tables are.

    Args:
        recomputed: Rows that `recompute` returned.

    Returns:
        A DataFrame of text, with a row for each design and level. Each entry reads
        "printed (ours)". A letter after it marks a misprint (m), a cell that differs (d) or one
        that is unreadable (u), and "!" marks any other that was not reproduced.

    Example:
        >>> rows = mc.published.cells("koizumi_seo", 1).query("method == 'f'").head(1)
        >>> mc.published.side_by_side(mc.published.recompute(rows)).iloc[0, 0]
        '8.84 (8.84)'
    """
    frame = recomputed.assign(counts=recomputed["counts"].map(_brief))
    down = ["paper", "table", "alpha", "dims", "given", "counts", "delta"]
    # The rows are labelled by the counts, and by whatever else varies.
    down = [name for name in down if name == "counts" or frame[name].nunique() > 1]
    across = ["quantity", "method"]
    if frame["statistic"].nunique() > 1:
        across.insert(0, "statistic")
    # Categories in order of appearance keep the paper's own order.
    for name in down + across:
        frame[name] = pd.Categorical(frame[name], frame[name].unique())
    frame["entry"] = [_entry(cell) for _, cell in frame.iterrows()]
    wide = frame.pivot(index=down, columns=across, values="entry")
    return wide.sort_index().sort_index(axis=1).fillna("")


def _brief(counts: str) -> str:
    """The counts as a paper gives them: 25 5 5|25 5 5 becomes 2 × (25, 5, 5)."""
    groups = [f"({group.replace(' ', ', ')})" for group in counts.split("|")]
    alike = len(groups) > 1 and len(set(groups)) == 1
    return f"{len(groups)} × {groups[0]}" if alike else " ".join(groups)


def _entry(cell: pd.Series) -> str:
    """One entry, such as "17.77 (17.76) m". A figure that is missing shows as "?"."""
    digits = 2 if cell.quantity == "percentile" else 3
    printed = f"{cell.printed:.{digits}f}".replace("nan", "?")
    ours = f"{cell.computed:.{digits}f}".replace("nan", "?")
    mark = _MARKS[cell.status]
    if cell.status == "ok" and not cell.reproduced:
        mark = " !"
    return f"{printed} ({ours}){mark}"
