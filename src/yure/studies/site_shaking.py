"""The shaking at the surface under each structure."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from yure.arrays import BoolArray, FloatArray, IntArray
from yure.errors import InputError
from yure.ground import interpolation
from yure.ground.amplification import Amplification
from yure.ground.places import points_km
from yure.studies.batch import run_all
from yure.studies.flags import Flags
from yure.studies.inputs import Inventory, Level, ShakingTable, floats, ground_periods
from yure.studies.result import Notes, some_of
from yure.units import CM, GAL

MAX_DISTANCE_KM = 50.0


@dataclass(eq=False)
class SiteShaking:
    """Arrays with one column per structure, filled in step by step. NaN is "not covered"."""

    peaks: FloatArray
    """Two rows: PGA and PGV, in SI units."""
    sigmas: FloatArray
    """The standard deviations of their logarithms."""
    correlation: FloatArray
    nearest: IntArray
    """The nearest station's row, or -1."""
    distance_km: FloatArray
    breadth: FloatArray
    """PGA·PGD/PGV² of the nearest record."""
    flags: Flags = field(default_factory=dict)

    @classmethod
    def unknown(cls, count: int) -> "SiteShaking":
        return cls(
            np.full((2, count), np.nan),
            np.full((2, count), np.nan),
            np.full(count, interpolation.PGA_PGV_CORRELATION),
            np.full(count, -1),
            np.full(count, np.nan),
            np.full(count, np.nan),
        )

    @property
    def covered(self) -> BoolArray:
        return np.asarray(np.isfinite(self.peaks).all(axis=0))

    def flag(self, name: str, where: BoolArray) -> None:
        self.flags[name] = self.flags.get(name, False) | where


def peaks_of(table: pl.DataFrame) -> FloatArray:
    """A table's PGA and PGV as two rows, in SI units."""
    return np.array([floats(table, "pga_gal") * GAL, floats(table, "pgv_cm_s") * CM])


def _sigmas_of(table: pl.DataFrame) -> FloatArray:
    """One measure's sigma serves for the other if that is missing; with neither, zero."""
    sigmas = np.array([floats(table, "pga_sigma_ln"), floats(table, "pgv_sigma_ln")])
    return np.nan_to_num(np.where(np.isnan(sigmas), sigmas[::-1], sigmas))


def is_by_id(inventory: Inventory, shaking: ShakingTable) -> bool:
    """Whether a table's rows are the structures themselves, rather than stations."""
    places = inventory.structures.select("id", "lat", "lon")
    shared = places.join(shaking.rows.select("id", "lat", "lon"), on="id")
    if not shared.height and shaking.rows["lat"].null_count():
        raise InputError(
            f"{shaking.source}: none of its ids is in {inventory.source}. "
            "Use the same ids (007 is not 7), or give lat and lon."
        )
    here, there = (
        points_km(floats(shared, f"lat{side}"), floats(shared, f"lon{side}"))
        for side in ("", "_right")
    )
    if len(moved := shared.filter(np.linalg.norm(here - there, axis=1) > 1)):
        raise InputError(
            f"{shaking.source}: id {moved['id'][0]} is not where {inventory.source} has it. "
            "If the rows are stations, name that column station; otherwise delete lat and lon."
        )
    return shared.height > 0


def shaking_by_id(inventory: Inventory, shaking: ShakingTable, notes: Notes) -> SiteShaking:
    """Each structure's own row."""
    ids = inventory.structures.select("id")
    rows = ids.join(shaking.rows, on="id", how="left", maintain_order="left")
    if strangers := shaking.rows.join(ids, on="id", how="anti")["id"].to_list():
        notes.warn(
            f"{shaking.source} has ids that the inventory lacks: {some_of(strangers)}.",
            f"{shaking.source} に構造物一覧にない ID があります: {some_of(strangers)}。",
        )
    sites = SiteShaking.unknown(len(inventory))
    sites.peaks, sites.sigmas = peaks_of(rows), _sigmas_of(rows)
    if not sites.sigmas.any():
        notes.assume(
            "The shaking is taken as exact. Add a column pgv_sigma_ln to give its uncertainty.",
            "地震動は確定値として扱いました。不確かさは列 pgv_sigma_ln で与えられます。",
        )
    return sites


def uniform_shaking(inventory: Inventory, station: pl.DataFrame) -> SiteShaking:
    """One motion under every structure."""
    sites = SiteShaking.unknown(len(inventory))
    sites.peaks[:], sites.sigmas[:], sites.nearest[:] = peaks_of(station), 0.0, 0
    sites.flag("uniform_shaking", sites.covered)
    return sites


def amplify(
    sites: SiteShaking,
    chosen: BoolArray,
    inventory: Inventory,
    amplification: Amplification,
    notes: Notes,
) -> None:
    """Bring the chosen structures' shaking from bedrock to the surface."""
    period, from_avs30 = ground_periods(inventory.structures)
    chosen = chosen & sites.covered
    known = chosen & ~np.isnan(period)
    pba, pbv = sites.peaks
    sites.flag("bedrock_not_amplified", chosen & ~known)
    sites.flag("ground_period_from_avs30", known & from_avs30)
    sites.flag("amplification_out_of_range", known & amplification.out_of_range(pba, pbv, period))
    sites.peaks[:, known] = amplification.to_surface(pba[known], pbv[known], period[known])
    if known.any():
        notes.assume(
            f"Amplification by {amplification.source}. It is a mean: its own scatter is not "
            "in the probabilities.",
            f"表層地盤の増幅率は {amplification.source} によります。"
            "平均値であり、そのばらつきは確率に含みません。",
        )


def with_bedrock(
    stations: pl.DataFrame, at: Level, amplification: Amplification, notes: Notes
) -> pl.DataFrame:
    """Add each station's bedrock peaks, where they can be had."""
    if at == "bedrock":
        (pba, pbv), ambiguous = peaks_of(stations), np.zeros(stations.height, dtype=bool)
        outside = ambiguous
    else:
        period, _ = ground_periods(stations)
        pga, pgv = peaks_of(stations)
        pba, pbv, ambiguous = amplification.to_bedrock(pga, pgv, period)
        usable = amplification.within_levels(pba, pbv)
        outside = usable & amplification.out_of_range(pba, pbv, period)
        pba, pbv = np.where(usable, pba, np.nan), np.where(usable, pbv, np.nan)
        if lost := stations["station"].filter(~usable & ~np.isnan(period)).to_list():
            notes.warn(
                f"No bedrock motion in the formula's range explains {some_of(lost)}. "
                "Structures nearest to them get no site correction.",
                f"{some_of(lost)} の記録を説明する基盤地震動が適用範囲内にありません。"
                "これらに最も近い構造物では地盤の補正を行いません。",
            )
    return stations.with_columns(
        bedrock_pga_gal=pl.Series(pba / GAL, nan_to_null=True),
        bedrock_pgv_cm_s=pl.Series(pbv / CM, nan_to_null=True),
        bedrock_ambiguous=ambiguous,
        amplification_out_of_range=outside,
    )


def shaking_by_place(
    inventory: Inventory,
    stations: pl.DataFrame,
    at: Level,
    max_distance_km: float,
    jobs: int | None,
    notes: Notes,
) -> tuple[SiteShaking, BoolArray]:
    """Interpolate between stations. Also returns where the result is on bedrock.

    Bedrock is used where the ground is known both at the structure and at its nearest station.
    """
    lat, lon = inventory.places()
    places, known = points_km(lat, lon), points_km(floats(stations, "lat"), floats(stations, "lon"))
    tree, sites = KDTree(known), SiteShaking.unknown(len(inventory))
    sites.distance_km, sites.nearest = (np.asarray(found) for found in tree.query(places))
    covered = sites.distance_km <= max_distance_km
    if not covered.any() and np.min(tree.query(points_km(lon, lat))[0]) <= max_distance_km:
        raise InputError(
            f"{inventory.source}, line {inventory.lines[0]}: no structure is near a station, "
            "unless latitude and longitude change places. Swap lat and lon."
        )
    bedrock = stations.with_columns(pga_gal="bedrock_pga_gal", pgv_cm_s="bedrock_pgv_cm_s")
    has_bedrock = bedrock["pga_gal"].is_not_null().to_numpy()
    on_bedrock = covered & has_bedrock[sites.nearest]
    if at == "surface":
        on_bedrock &= ~np.isnan(ground_periods(inventory.structures)[0])
        sites.flag("no_site_correction", covered & ~on_bedrock)
        for name in ("bedrock_ambiguous", "amplification_out_of_range"):
            sites.flag(name, on_bedrock & stations[name].to_numpy()[sites.nearest])
    for chosen, table, level in (
        (covered & ~on_bedrock, stations, ("the surface", "地表")),
        (on_bedrock, bedrock.filter(has_bedrock), ("bedrock", "工学的基盤")),
    ):
        if chosen.any():
            _interpolate(sites, places, chosen, table, level, jobs, notes)
    notes.assume(
        f"A structure over {max_distance_km:g} km from every station is not covered.",
        f"どの観測点からも {max_distance_km:g} km を超える構造物は判定の対象外です。",
    )
    return sites, on_bedrock


def _interpolate(
    sites: SiteShaking,
    places: FloatArray,
    chosen: BoolArray,
    stations: pl.DataFrame,
    level: tuple[str, str],
    jobs: int | None,
    notes: Notes,
) -> None:
    # Two sensors at one place count as one station, with their geometric mean.
    spots = np.round([floats(stations, "lat"), floats(stations, "lon")], 4)
    _, first, spot = np.unique(spots, axis=1, return_index=True, return_inverse=True)
    known = points_km(floats(stations, "lat"), floats(stations, "lon"))[first]
    logs = [np.bincount(spot, np.log(row)) / np.bincount(spot) for row in peaks_of(stations)]
    nearest = KDTree(known).query(places[chosen])[1] if _sigmas_of(stations).any() else 0

    def one_measure(row: int) -> interpolation.Covariance:
        covariance = interpolation.fit_covariance(known, logs[row])
        mean, sigma = interpolation.krige(known, logs[row], covariance, places[chosen])
        sites.peaks[row, chosen] = np.exp(mean)
        sites.sigmas[row, chosen] = np.hypot(sigma, _sigmas_of(stations)[row, first][nearest])
        return covariance

    _, pgv = run_all(one_measure, (0, 1), jobs)
    sites.correlation[chosen] = interpolation.residual_correlation(known, *logs)
    notes.assume(
        f"ln PGA and ln PGV were kriged at {level[0]} from {len(known):,} stations. For PGV: "
        f"sigma {pgv.sigma:.2f}, range {pgv.range_km:.0f} km, {pgv.local_share:.0%} of it local.",
        f"{level[1]}の ln PGA と ln PGV を {len(known):,} 観測点からクリギングで補間しました。"
        f"PGV の標準偏差 {pgv.sigma:.2f}、相関距離 {pgv.range_km:.0f} km、"
        f"局所成分 {pgv.local_share:.0%}。",
    )
    if len(known) < 8:
        notes.warn(
            f"With {len(known)} stations, the shaking's uncertainty is mostly assumed, not measured.",
            f"観測点が {len(known)} 点のため、地震動の不確かさは主に仮定値です。",
        )
