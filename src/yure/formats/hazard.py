"""Reading hazard curves."""

import numpy as np

from yure.arrays import IntArray
from yure.errors import InputError
from yure.formats.columns import PGA, PGV, RATIO, Column
from yure.formats.table import Table
from yure.risk.hazard_curve import HazardCurve, Measure, annual_rates

RATE = Column(
    "annual_rate",
    "Give the yearly rate of exceedance, such as 0.002; or probability and years.",
    ("年超過頻度", "年超過率"),
    low=0,
    high=1e6,
)
PROBABILITY = Column(
    "probability",
    "Give the probability of exceedance, such as 0.1.",
    ("超過確率",),
    units=RATIO,
    low=0,
    high=1,
)
YEARS = Column(
    "years",
    "Give the years that the probability is for, such as 50.",
    ("期間", "年数"),
    low=0.01,
    high=1e6,
)
HAZARD_COLUMNS = (PGA, PGV, RATE, PROBABILITY, YEARS)


def table_curves(table: Table, groups: list[IntArray] | None = None) -> list[HazardCurve]:
    """The curve in each group of rows; by default, the whole table is one."""
    if table.has(PGA) == table.has(PGV):
        table.refuse_header("give the levels in one column: pga_gal or pgv_cm_s.")
    measure: Measure = "pga_gal" if table.has(PGA) else "pgv_cm_s"
    levels = table.numbers(
        PGA if table.has(PGA) else PGV, required=table.has(PGA) or table.has(PGV)
    )
    if table.has(PROBABILITY) and not table.has(RATE):
        rates = annual_rates(
            table.numbers(PROBABILITY, required=True), table.numbers(YEARS, required=True)
        )
    else:
        rates = table.numbers(RATE, required=True)
    table.finish()
    curves = []
    for rows in groups or [np.arange(len(table))]:
        try:
            curves.append(HazardCurve.of(measure, levels[rows], rates[rows]))
        except InputError as error:
            rising = rows[np.argsort(levels[rows])]
            line = table.lines[
                rising[np.append(False, rates[rising][1:] > rates[rising][:-1]).argmax()]
            ]
            raise InputError(f"{table.source}, line {line}: {error}") from None
    return curves
