"""What it costs to repair a hinge (Abe, Sugimoto & Watanabe, table 4.2.2).

The paper lists the works, and leaves their quantities and prices to another. Those here are ours.
"""

from collections.abc import Mapping
from typing import NamedTuple

from yure.concrete.frame_layout import STEEL_KN_M3, Hinge

REBUILD_FACTOR = 1.5
"""Eq. 4.7: demolition and a new structure, over the initial cost."""

PRICES = {
    "scaffold_m2": 2.5,
    "excavation_m3": 7.0,
    "crack_injection_m": 6.0,
    "bar_straightening_kn": 5.0,
    "cover_repair_m3": 250.0,
    "concrete_removal_m3": 60.0,
    "bar_replacement_kn": 20.0,
    "concrete_placing_m3": 100.0,
    "backfill_m3": 3.0,
}
"""Illustrative, in the paper's unit, in which new concrete costs 65.1 a cubic metre."""

_WORKS = {
    2: ("crack_injection_m",),
    3: ("crack_injection_m", "bar_straightening_kn", "cover_repair_m3"),
    4: ("concrete_removal_m3", "bar_replacement_kn", "concrete_placing_m3"),
}
_WORKING_ROOM, _FOOTING_DEPTH, _CRACK_SPACING = 1.0, 1.5, 0.25


class HingeSize(NamedTuple):
    """In m and m²."""

    width: float
    depth: float
    steel_area: float
    cover: float
    height: float
    """Of the frame, which a scaffold must reach."""


def repair_cost(hinge: Hinge, size: HingeSize, level: int, prices: Mapping[str, float]) -> float:
    """For damage level 1-4, over a length of one section depth."""
    if level < 2:
        return 0.0
    b, h = size.width, size.depth
    girth, steel, around = 2 * (b + h), size.steel_area * h * STEEL_KN_M3, b + 2 * _WORKING_ROOM
    pit = (around**2 - b**2) * _FOOTING_DEPTH
    quantities = {
        "scaffold_m2": size.height * (hinge.length_m / 2 if hinge.place == "beam" else 4 * around),
        "excavation_m3": pit,
        "crack_injection_m": girth * h / _CRACK_SPACING,
        "bar_straightening_kn": steel,
        "cover_repair_m3": girth * size.cover * h,
        "concrete_removal_m3": b * h * h,
        "bar_replacement_kn": steel,
        "concrete_placing_m3": b * h * h,
        "backfill_m3": pit,
    }
    buried = ("excavation_m3", "backfill_m3") if level == 4 else ("excavation_m3",)
    access = buried if hinge.place == "column_base" else ("scaffold_m2",)
    return sum(quantities[work] * prices[work] for work in (*access, *_WORKS[level]))
