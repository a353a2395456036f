"""``yure assess``."""

from pathlib import Path
from typing import Annotated

import typer

import yure
from yure.cli import options as o
from yure.cli.output import run

SHOWN = ("priority", "id", "pgv_cm_s", "ductility", "ductility_history", "rank", "p_rank3", "flags")


def assess(
    context: typer.Context,
    inventory: o.InventoryFile,
    records: o.RecordOption = None,
    shaking: Annotated[
        Path | None, typer.Option(metavar="FILE", help="PGA and PGV, by id or by place.")
    ] = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stations' ground, or positions.")
    ] = None,
    at: o.At = o.LevelChoice.surface,
    max_distance: Annotated[
        float, typer.Option(metavar="KM", help="Farther from every station is not covered.")
    ] = 50.0,
    nomograph: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A model from calibrate nomograph, for the paper's."),
    ] = None,
    amplification: o.AmplificationFile = None,
    vulnerability: o.VulnerabilityFiles = None,
    column: o.Columns = None,
    dt: o.Dt = None,
    unit: o.Unit = None,
    highpass: o.Highpass = 0.1,
    jobs: o.Jobs = None,
    format_: o.Format = None,
    out: o.Out = None,
    lang: o.Lang = o.LanguageChoice.en,
) -> None:
    """Rank structures for inspection after an earthquake."""
    run(
        context,
        lambda progress: yure.assess(
            yure.read_inventory(inventory, o.pairs("--column", column)),
            records=yure.read_records(records, dt=dt, unit=unit) if records else None,
            shaking=yure.read_shaking(shaking) if shaking else None,
            stations=yure.read_stations(stations) if stations else None,
            at=at.value,
            max_distance_km=max_distance,
            highpass=highpass,
            nomograph=yure.read_nomograph(nomograph) if nomograph else yure.SAKAI_MURONO,
            amplification=o.amplification(amplification),
            vulnerability=o.vulnerability(vulnerability),
            jobs=jobs,
            progress=progress,
        ),
        "assess",
        SHOWN,
    )
