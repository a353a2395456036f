"""Reading the list of structures."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import polars as pl

from yure.damage.ranks import RANK_LIMITS, RANKS
from yure.dynamics import oscillator
from yure.formats.columns import (
    AVS30,
    DAMPING,
    GROUND_PERIOD,
    ID,
    LAT,
    LON,
    RATIO,
    SECONDS,
    Column,
)
from yure.formats.table import Table, TableSource
from yure.hysteresis.catalogue import POST_YIELD_RATIO, RULES, UNLOADING_EXPONENT
from yure.studies.inputs import Inventory
from yure.text import Text

PERIOD = Column(
    "period_s",
    "Give the yield period in seconds, such as 0.8.",
    ("period", "teq", "固有周期", "等価固有周期", "降伏周期", "周期"),
    units=SECONDS,
    low=0.01,
    high=30,
)
YIELD_COEFFICIENT = Column(
    "yield_coefficient",
    "Give the yield force over the weight, such as 0.4.",
    ("khy", "降伏震度"),
    units=RATIO | {"g": 1.0},
    low=0.0001,
    high=20,
)
LIMITS = tuple(
    Column(
        f"ductility_rank{rank}",
        f"Give the ductility at which rank {rank} starts, such as {limit:g}.",
        (f"ランク{rank}塑性率",),
        low=0.01,
        high=100,
    )
    for rank, limit in zip(RANKS, RANK_LIMITS, strict=True)
)
HYSTERESIS = Column("hysteresis", "", ("履歴モデル", "履歴則"))
POST_YIELD = Column(
    "post_yield_ratio",
    "Give the stiffness after yield over that before, such as 0.1.",
    ("降伏後剛性比", "二次勾配比", "2次勾配比"),
    units=RATIO,
    low=0,
    high=0.99,
)
UNLOADING = Column(
    "unloading_exponent",
    "Give the exponent by which unloading softens, such as 0.2.",
    ("除荷剛性低下指数", "剛性低下指数"),
    low=0,
    high=0.99,
)
_DEFAULTS = (
    (DAMPING, oscillator.DAMPING),
    *zip(LIMITS, RANK_LIMITS, strict=True),
    (POST_YIELD, POST_YIELD_RATIO),
    (UNLOADING, UNLOADING_EXPONENT),
)
_COLUMNS = (
    *(ID, LAT, LON, PERIOD, YIELD_COEFFICIENT, GROUND_PERIOD, AVS30, HYSTERESIS),
    *(column for column, _ in _DEFAULTS),
)


def read_inventory(source: TableSource, columns: Mapping[str, str] | None = None) -> Inventory:
    """Read and check an inventory. ``columns`` maps yure's names to the file's own headers."""
    table = Table(source, _COLUMNS, columns)
    ids = table.unique_text(ID)
    lat, lon = table.places()
    values = {LAT.name: lat, LON.name: lon}
    for column in (PERIOD, YIELD_COEFFICIENT):
        values[column.name] = table.numbers(column, required=True)
    for column in (GROUND_PERIOD, AVS30):
        values[column.name] = table.numbers(column)
    assumed = {}
    for column, default in _DEFAULTS:
        given = table.numbers(column)
        values[column.name] = np.where(np.isnan(given), default, given)
        assumed[column.name] = int(np.isnan(given).sum()), f"{default:g}"
    for lower, upper in pairwise(LIMITS):
        table.refuse(
            values[upper.name] <= values[lower.name],
            upper,
            f"is not above {lower.name}.",
            "Give all three limits, rising, such as 1, 2 and 4.",
        )
    rules = table.keywords(HYSTERESIS, list(RULES))
    assumed[HYSTERESIS.name] = rules.null_count(), "clough"
    table.finish()
    return Inventory(
        structures=pl.DataFrame(
            {ID.name: ids, **values, HYSTERESIS.name: rules.fill_null("clough")}, nan_to_null=True
        ),
        extras=table.extras(),
        lines=table.lines,
        source=table.source,
        checksums=table.checksums,
        warnings=tuple(table.warnings),
        assumptions=_defaults_taken(assumed, len(table)),
    )


def _defaults_taken(assumed: Mapping[str, tuple[int, str]], total: int) -> tuple[str, ...]:
    taken = [
        f"{name} = {value}" + (f" ({count:,}/{total:,})" if count < total else "")
        for name, (count, value) in assumed.items()
        if count
    ]
    listed = ", ".join(taken)
    note = Text(
        f"Where the inventory is silent, these defaults were taken: {listed}.",
        f"構造物一覧に記載のない値は次の既定値としました: {listed}。",
    )
    return (note,) if taken else ()
