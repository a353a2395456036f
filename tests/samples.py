"""Invented files in other programs' formats."""

import json
from pathlib import Path

import numpy as np

STORED = Path(__file__).parent / "stored"

RUPTURE = """<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><singlePlaneRupture>
<magnitude> 6.9 </magnitude><rake>90</rake><hypocenter lat="35.1" lon="139.15" depth="9"/>
<planarSurface strike="0" dip="60">
<topLeft lat="35.0" lon="139.1" depth="2"/><topRight lat="35.2" lon="139.1" depth="2"/>
<bottomLeft lat="35.0" lon="139.2" depth="16"/><bottomRight lat="35.2" lon="139.2" depth="16"/>
</planarSurface></singlePlaneRupture></nrml>
"""
GRID = """<?xml version="1.0" encoding="UTF-8"?>
<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<grid_specification nlon="2" nlat="2"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="4" name="PGA" units="pctg"/><grid_field index="3" name="PGV" units="cms"/>
<grid_field index="5" name="STDPGA" units="ln(pctg)"/>
<grid_data>
139.0 35.1 11 10 0.5
139.1 35.1 22 20 0.5
139.0 35.0 44 40 0.5
139.1 35.0 88 80 0.5
</grid_data>
</shakemap_grid>
"""
MESH = """#
# VER. = 1.0
#
# DATE = 2000-01-01
#
# CODE, JCODE, AVS, ARV
5238337032,  11, 210.5,  1.7284
5033247212,   0,     -,       -
"""


def hazard_table(levels, rates):
    return "pgv_cm_s,annual_rate\n" + "".join(
        f"{x},{y}\n" for x, y in zip(levels, rates, strict=True)
    )


def jshis(levels, chances):
    sim = {"type": "bv", "unit": "cm/s", "value": [*map(float, levels)]}
    return json.dumps({"status": "Success", "sim": sim, "prob": {"value": [*map(float, chances)]}})


def openquake(levels, sites, imt="PGV"):
    head = f"#,,,,\"generated_by='invented', kind='mean', investigation_time=50.0, imt='{imt}'\"\n"
    head += "custom_site_id,lon,lat,depth," + ",".join(f"poe-{x:.9e}" for x in levels) + "\n"
    return head + "".join(
        f"s{n},{lon},{lat},0," + ",".join(map(str, np.ravel(chances))) + "\n"
        for n, (lat, lon, chances) in enumerate(sites)
    )
