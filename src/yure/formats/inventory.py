"""Reading the list of structures."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from yure.damage.ranks import RANK_LIMITS, RANKS
from yure.dynamics import oscillator
from yure.errors import InputError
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
from yure.formats.profile import read_profile
from yure.formats.table import Table, TableSource
from yure.hysteresis.catalogue import POST_YIELD_RATIO, RULES, UNLOADING_EXPONENT
from yure.hysteresis.wood import HIGHEST_POST_YIELD_RATIO
from yure.studies.inputs import Inventory, ProfileFile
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
PROFILE = Column("profile", "Give a profile's file, relative to the inventory.", ("地盤モデル",))
CLASS = Column("class", "Give a vulnerability function's name.", ("建物種別", "被害関数"))
COUNT = Column("count", "Give the number of buildings, such as 120.", ("棟数",), low=0, high=1e9)
_DEFAULTS = (
    (DAMPING, oscillator.DAMPING),
    *zip(LIMITS, RANK_LIMITS, strict=True),
    (POST_YIELD, POST_YIELD_RATIO),
    (UNLOADING, UNLOADING_EXPONENT),
)
_COLUMNS = (
    *(
        ID,
        LAT,
        LON,
        PERIOD,
        YIELD_COEFFICIENT,
        GROUND_PERIOD,
        AVS30,
        HYSTERESIS,
        PROFILE,
        CLASS,
        COUNT,
    ),
    *(column for column, _ in _DEFAULTS),
)


def read_inventory(source: TableSource, columns: Mapping[str, str] | None = None) -> Inventory:
    """Read and check an inventory. ``columns`` maps yure's names to the file's own headers."""
    table = Table(source, _COLUMNS, columns)
    ids = table.unique_text(ID)
    lat, lon = table.places()
    values = {LAT.name: lat, LON.name: lon}
    classes = table.text(CLASS)
    buildings = classes.is_not_null().to_numpy()
    for column in (PERIOD, YIELD_COEFFICIENT):
        given = table.numbers(column, required=~buildings)
        values[column.name] = np.where(buildings, np.nan, given)
    both = buildings & table.text(YIELD_COEFFICIENT).is_not_null().to_numpy()
    table.refuse(
        both & table.text(PERIOD).is_not_null().to_numpy(),
        CLASS,
        "stands beside a period and a strength.",
        "A class is a building's vulnerability function: clear one or the other, or rename the column.",
    )
    optional = (
        {CLASS.name: classes, COUNT.name: pl.Series(np.nan_to_num(table.numbers(COUNT), nan=1))}
        if buildings.any()
        else {}
    )
    for column in (GROUND_PERIOD, AVS30):
        values[column.name] = table.numbers(column)
    assumed = {}
    for column, default in _DEFAULTS:
        given = table.numbers(column)
        values[column.name] = np.where(np.isnan(given), default, given)
        assumed[column.name] = int((np.isnan(given) & ~buildings).sum()), f"{default:g}"
    for lower, upper in pairwise(LIMITS):
        table.refuse(
            values[upper.name] <= values[lower.name],
            upper,
            f"is not above {lower.name}.",
            "Give all three limits, rising, such as 1, 2 and 4.",
        )
    rules = table.keywords(HYSTERESIS, list(RULES))
    assumed[HYSTERESIS.name] = int((rules.is_null().to_numpy() & ~buildings).sum()), "clough"
    steep = rules.eq_missing("wood").to_numpy() & (
        values[POST_YIELD.name] > HIGHEST_POST_YIELD_RATIO
    )
    table.refuse(steep, POST_YIELD, "is above the wood rule's limit of 1/3.")
    folder = Path() if isinstance(source, pl.DataFrame) else Path(source).parent
    profiles = _profiles(table, folder)
    table.finish()
    named = table.text(PROFILE)
    if profiles:
        optional[PROFILE.name] = named
        periods = {name: file.profile.ground_period for name, file in profiles.items()}
        given, own = values[GROUND_PERIOD.name], named.replace_strict(periods, default=None)
        values[GROUND_PERIOD.name] = np.where(np.isnan(given), own.to_numpy(), given)
    return Inventory(
        structures=pl.DataFrame(
            {ID.name: ids, **values, HYSTERESIS.name: rules.fill_null("clough")} | optional,
            nan_to_null=True,
        ),
        extras=table.extras(keep=() if buildings.any() else (COUNT,)),
        lines=table.lines,
        profiles=profiles,
        assumptions=_defaults_taken(assumed, len(table)),
        **table.origin(),
    )


def _profiles(table: Table, folder: Path) -> dict[str, ProfileFile]:
    named, profiles = table.text(PROFILE), {}
    for name in named.drop_nulls().unique(maintain_order=True):
        try:
            profiles[name] = read_profile(folder / name)
        except InputError as error:
            first = (named.is_first_distinct() & named.eq_missing(name)).to_numpy()
            table.refuse(first, PROFILE, "cannot be read:", " ".join(error.faults))
    return profiles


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
