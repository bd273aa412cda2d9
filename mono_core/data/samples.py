"""A dict or list of samples, stacked into one table."""

from collections.abc import Hashable, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array, Integers
from ..core.limits import check_groups, check_variables
from ..errors import DataError
from ..text.messages import listing, quote
from .column_names import is_like_a_subject
from .tables import Columns, Data, as_frame, select


class Stacked(NamedTuple):
    frame: pd.DataFrame  # indexed by sample and row, which is how a message then names a row
    own_index: pd.Index  # the rows' labels within their samples
    labels: pd.Series  # each row's sample


def stack(samples: Data, arguments: Mapping[str, Columns]) -> Stacked:
    """One table, with the samples' columns aligned by name.

    ``arguments`` has the columns to keep, by the argument that names them. If empty, all are kept.
    """
    by_label = dict(samples) if isinstance(samples, Mapping) else dict(enumerate(samples))
    check_groups(len(by_label))
    if not by_label:
        raise DataError("`data` holds no samples. Give one for each group.")
    categories = pd.Index(list(by_label), tupleize_cols=False)
    if categories.hasnans:
        raise DataError("A sample's label is missing. Give every sample a label.")

    are_arrays = _are_like_arrays(list(by_label.values()))
    parts = list(by_label.values()) if are_arrays else _as_frames(by_label, arguments)
    codes = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    labels = pd.Series(pd.Categorical.from_codes(codes, categories, validate=False), copy=False)
    if are_arrays:
        stacked = _concatenate_arrays(parts, categories, codes)
        return Stacked(stacked, pd.RangeIndex(len(codes)), labels)
    stacked = pd.concat(parts, keys=[str(label) for label in by_label])
    return Stacked(stacked, stacked.index.droplevel(0), labels)


def _as_frames(
    samples: dict[Hashable, Data], arguments: Mapping[str, Columns]
) -> list[pd.DataFrame]:
    frames: list[pd.DataFrame] = []
    whole = {label: as_frame(sample) for label, sample in samples.items()}
    for label, sample in samples.items():
        frame = whole[label]
        if frames and frames[0].shape[1] == 1 and isinstance(sample, pd.Series):
            frame = frame.set_axis(frames[0].columns, axis=1)  # its own name may be the group's
        if arguments:
            wanted = [
                select(frame.columns, columns, argument) for argument, columns in arguments.items()
            ]
            # An identifier that all the samples have stays, so that the gate can check it.
            subjects = filter(is_like_a_subject, frame.columns)
            shared = [name for name in subjects if all(name in x for x in whole.values())]
            frame = frame[list(dict.fromkeys(chain(*wanted, shared)))]
        check_variables(frame.shape[1])
        if frame.empty:
            raise DataError(f"Sample {quote(label)} is empty. Leave it out.")
        if frames and set(frame.columns) != set(frames[0].columns):
            raise DataError(
                f"Sample {quote(label)} has the columns {listing(frame.columns)}, but the "
                f"first has {listing(frames[0].columns)}. Give them all the same columns."
            )
        frames.append(frame)
    return frames


def _are_like_arrays(samples: list[Data]) -> bool:
    """Whether all are plain arrays of floats, with some rows and the same columns."""
    are_plain = all(type(x) is np.ndarray and x.dtype == float and x.ndim == 2 for x in samples)
    return are_plain and all(x.size and x.shape[1] == samples[0].shape[1] for x in samples)


def _concatenate_arrays(arrays: list[Array], categories: pd.Index, codes: Integers) -> pd.DataFrame:
    """A quick ``pandas.concat``, which itself would take longer than a simulated test."""
    places = np.concatenate([np.arange(len(array)) for array in arrays])
    levels = [categories, pd.RangeIndex(len(places))]
    rows = pd.MultiIndex(levels, [codes, places], verify_integrity=False)
    return pd.DataFrame(np.concatenate(arrays), rows, copy=False)
