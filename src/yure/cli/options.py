"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from yure.errors import InputError


class FormatChoice(StrEnum):
    csv = "csv"
    json = "json"


class LanguageChoice(StrEnum):
    en = "en"
    ja = "ja"


class LevelChoice(StrEnum):
    surface = "surface"
    bedrock = "bedrock"


_OUTPUT, _RECORDS = "Output", "Reading records"

Format = Annotated[
    FormatChoice | None,
    typer.Option("--format", help="Print the whole main table.", rich_help_panel=_OUTPUT),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="Write every table, report.html and run.json.", rich_help_panel=_OUTPUT
    ),
]
Lang = Annotated[
    LanguageChoice, typer.Option(help="The report's language.", rich_help_panel=_OUTPUT)
]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Threads to use.", show_default="all cores")
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="Seeds whatever is random.")]

InventoryFile = Annotated[
    Path, typer.Argument(help="The structures: CSV, TSV, xlsx, Parquet or GeoJSON.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=HEADER", help="The inventory's own header for a column."),
]
At = Annotated[LevelChoice, typer.Option(help="Where the given shaking holds.")]

RecordPaths = Annotated[list[Path], typer.Argument(help="Record files, folders or archives.")]
RecordOption = Annotated[
    list[Path] | None,
    typer.Option(metavar="PATH", help="A record file, folder or archive. May be repeated."),
]
Dt = Annotated[
    float | None,
    typer.Option(metavar="S", help="For files that give no time step.", rich_help_panel=_RECORDS),
]
Unit = Annotated[
    str | None,
    typer.Option(
        metavar="gal|g|m/s2", help="For files that give no unit.", rich_help_panel=_RECORDS
    ),
]
Highpass = Annotated[
    float,
    typer.Option(metavar="HZ", help="The filter before integrating.", rich_help_panel=_RECORDS),
]


def pairs(option: str, values: list[str] | None) -> dict[str, str]:
    """Repeated ``NAME=VALUE`` options."""
    found = {}
    for value in values or ():
        name, _, given = (part.strip() for part in value.partition("="))
        if not (name and given):
            raise InputError(f'{option} "{value}": write it as NAME=HEADER, such as period_s=周期.')
        found[name] = given
    return found
