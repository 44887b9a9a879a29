"""A data frame or a series as the CSV file that would hold the same data."""

from typing import Any


def is_frame(value: object) -> bool:
    """A data frame or a series of pandas, or a data frame of Polars. Neither library is imported."""
    return not isinstance(value, type) and (hasattr(value, "to_csv") or hasattr(value, "write_csv"))


def as_csv(frame: Any) -> bytes:
    """The index is kept, unless it only numbers the rows."""
    if not hasattr(frame, "to_csv"):
        return str(frame.write_csv(null_value="NaN" if frame.width == 1 else "")).encode()
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if list(frame.columns) == [0]:
        frame = frame.set_axis(["value"], axis=1)
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([" ".join(map(str, parts)).strip() for parts in frame.columns], axis=1)
    names = frame.index.names
    is_counter = names == [None] and frame.index.dtype.kind in "iu"
    is_repeated = all(name is not None and name in frame.columns for name in names)
    index = not (is_counter or is_repeated)
    # An empty line would be skipped, and the rows below it would move up.
    missing = "" if index or frame.shape[1] > 1 else "NaN"
    return str(frame.to_csv(index=index, na_rep=missing, lineterminator="\n")).encode(errors="replace")
