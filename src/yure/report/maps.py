"""The map that every report shares.

It is an ordinary plot in Web Mercator, so it needs neither WebGL nor a network. With a
network, the page's script lays map tiles under it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from yure.report.figures import points
from yure.report.page import Figure, Json
from yure.studies.inputs import floats
from yure.text import Text


def map_points(table: pl.DataFrame, name: str, text: Sequence[str], **style: Any) -> Json:
    """Markers at a table's ``lat`` and ``lon``."""
    lat = np.radians(np.clip(floats(table, "lat"), -85, 85))
    north = np.degrees(np.arcsinh(np.tan(lat)))
    return points(table["lon"], north, name, text=text, **style) | {"hoverinfo": "text"}


def map_figure(traces: Sequence[Json], caption: str = "") -> Figure:
    """The traces, with north up and true shapes."""
    layout = {"xaxis": {"zeroline": False}, "yaxis": {"scaleanchor": "x", "zeroline": False}}
    return Figure(Text("Map", "位置図"), traces, layout, caption, wide=True, is_map=True)
