"""The checked tables that studies take. The readers in ``yure.formats`` make them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import polars as pl

from yure.arrays import BoolArray, FloatArray, IntArray
from yure.damage.building_types import BuildingType
from yure.dynamics.oscillator import Oscillators
from yure.errors import InputError
from yure.ground.amplification import ground_period_from_avs30
from yure.ground.attenuation import Earthquake
from yure.ground.profile import Profile
from yure.risk.hazard_curve import HazardCurve

Level = Literal["surface", "bedrock"]
"""Where given shaking holds. Bedrock means outcrop (2E) motion on engineering bedrock."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Input:
    """Where something came from, and what its reader has to say about it."""

    source: str = "table"
    checksums: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Inventory(Input):
    """Structures, with defaults filled in, and the user's own columns beside them."""

    structures: pl.DataFrame
    extras: pl.DataFrame
    file_lines: IntArray
    profiles: Mapping[str, "ProfileFile"] = field(default_factory=dict)
    """By the text in the ``profile`` column."""
    money_unit: str | None = None

    def __len__(self) -> int:
        return self.structures.height

    def column(self, name: str, default: float = np.nan) -> FloatArray:
        """A numeric column that need not be there."""
        if name not in self.structures:
            return np.full(len(self), float(default))
        return np.nan_to_num(floats(self.structures, name), nan=default)

    def oscillators(self, index: IntArray) -> Oscillators:
        """The structures at these indices, for time-history analysis."""
        rows = self.structures[index]
        return Oscillators.of(
            floats(rows, "period_s"),
            floats(rows, "yield_coefficient"),
            damping=floats(rows, "damping"),
            hysteresis=rows["hysteresis"].to_list(),
            post_yield_ratio=floats(rows, "post_yield_ratio"),
            unloading_exponent=floats(rows, "unloading_exponent"),
        )

    def without_buildings(self) -> "Inventory":
        """The rows that have a period and a strength."""
        (index,) = np.nonzero(self.structures["period_s"].is_not_null().to_numpy())
        extras = self.extras[index] if self.extras.width else self.extras
        return replace(
            self,
            structures=self.structures[index],
            extras=extras,
            file_lines=self.file_lines[index],
        )

    def places(self) -> tuple[FloatArray, FloatArray]:
        """Latitude and longitude, which every structure must have."""
        lat, lon = floats(self.structures, "lat"), floats(self.structures, "lon")
        remedy = "Shaking is found by place: give lat and lon in decimal degrees."
        if np.isnan(lat).all():
            raise InputError(f"{self.source}, line 1: no lat and lon. {remedy}")
        if len(lines := self.file_lines[np.isnan(lat)]):
            faults = [f"{self.source}, line {line}: no position. {remedy}" for line in lines[:200]]
            raise InputError(*faults)
        return lat, lon

    def with_extras(self, table: pl.DataFrame, index: IntArray | None = None) -> pl.DataFrame:
        """A result, followed by the user's columns. One whose name is taken ends in ``_input``."""
        if not self.extras.width:
            return table
        taken, names = {name.casefold() for name in table.columns}, []
        for header in self.extras.columns:
            name = header
            while name.casefold() in taken:
                name += "_input"
            taken.add(name.casefold())
            names.append(name)
        extras = self.extras if index is None else self.extras[index]
        return table.hstack([c.alias(n) for c, n in zip(extras, names, strict=True)])


@dataclass(frozen=True, eq=False)
class ProfileFile(Input):
    """A soil profile, with what was assumed in reading it."""

    profile: Profile


@dataclass(frozen=True, eq=False)
class ShakingTable(Input):
    """PGA and PGV by structure or by place."""

    rows: pl.DataFrame


@dataclass(frozen=True, eq=False)
class StationTable(Input):
    """The stations' ground and positions."""

    rows: pl.DataFrame


@dataclass(frozen=True, eq=False)
class ShakingGrid(Input):
    """Surface PGA and PGV in SI units, and their sigmas: by measure, rising latitude and longitude."""

    lat: FloatArray
    lon: FloatArray
    peaks: FloatArray
    sigmas: FloatArray


@dataclass(frozen=True, eq=False)
class Scenario(Input):
    """An earthquake that may come."""

    earthquake: Earthquake


@dataclass(frozen=True, eq=False)
class GroundMesh(Input):
    """AVS30 in m/s, by rising 250 m mesh code."""

    codes: IntArray
    avs30: FloatArray


@dataclass(frozen=True, eq=False)
class Hazard(Input):
    """Curves in one measure, with their places; and where they hold, if their file says."""

    curves: tuple[HazardCurve, ...]
    lat: FloatArray | None = None
    lon: FloatArray | None = None
    level: Level | None = None


@dataclass(frozen=True, eq=False)
class RetrofitOptions(Input):
    """A row for each option: whom it is for, what it costs and what it changes."""

    rows: pl.DataFrame
    money_unit: str | None = None


def one_money_unit(source: str, stated: Iterable[str | None]) -> str | None:
    """The unit that headers state for sums of money, which get added and so must share it."""
    units = sorted({unit.partition("/")[0] for unit in stated if unit})
    if len(units) > 1:
        raise InputError(
            f"{source}: money is in both {' and '.join(units)}. Give it all in one unit."
        )
    return units[0] if units else None


def check_level(at: str) -> None:
    if at not in ("surface", "bedrock"):
        raise InputError(f'"{at}" is not a level. Choose from: surface, bedrock.')


def floats(table: pl.DataFrame, column: str) -> FloatArray:
    """A column as an array, with NaN where it is empty."""
    return np.asarray(table[column].cast(pl.Float64).to_numpy())


def ground_periods(table: pl.DataFrame) -> tuple[FloatArray, BoolArray]:
    """Each row's ground period, NaN if unknown; and where it only comes from AVS30."""
    given = floats(table, "ground_period_s")
    estimated = ground_period_from_avs30(floats(table, "avs30_m_s"))
    return np.where(np.isnan(given), estimated, given), np.isnan(given) & ~np.isnan(estimated)


@dataclass(frozen=True, eq=False)
class BuildingStudy(Input):
    """A kind of building, from a study file."""

    kind: BuildingType


@dataclass(frozen=True, eq=False)
class ObservedDamage(Input):
    """Columns ``class``, ``state``, ``pgv_cm_s``, ``damage_ratio`` and ``count``."""

    rows: pl.DataFrame
