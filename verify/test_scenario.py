import numpy as np
import polars as pl
from pytest import approx
from scipy.spatial.distance import cdist

import yure
from yure.ground.places import points_km
from yure.ground.random_fields import RandomFields


def inventory(places):
    return yure.read_inventory(
        places.with_row_index("id").with_columns(period_s=0.5, yield_coefficient=0.4)
    )


def test_kumamoto(data, show):
    stations = pl.read_csv(data / "kumamoto2016/Stations_Unique.csv", infer_schema_length=None)
    places = stations.select(lat="LATITUDE", lon="LONGITUDE", observed="PGA_VALUE").drop_nulls()
    scenario = yure.read_scenario(data / "kumamoto2016/rupture.xml")
    near = yure.assess(inventory(places), scenario=scenario).table.filter(
        pl.col("fault_distance_km") <= 100
    )
    residuals = (near["observed"].cast(float) * 980.665 / (1.4 * near["pga_gal"])).log()
    show(
        f"Kumamoto, {near.height} stations within 100 km, ln(observed/predicted) PGA on "
        f"soil: {residuals.mean():+.2f} ± {residuals.std():.2f}"
    )
    assert (residuals.mean(), residuals.std()) == approx((-0.10, 0.55), abs=0.06)


def test_the_loma_prieta_shakemap(data):
    path = data / "shakemap/lomaprieta_grid.xml"
    rows = np.loadtxt([line for line in path.read_text().splitlines() if line.startswith("-12")])[
        ::97
    ]
    places = inventory(pl.DataFrame({"lat": rows[:, 1], "lon": rows[:, 0]}))
    table = yure.assess(places, shaking=yure.read_shaking(path)).table.sort(pl.col("id").cast(int))
    assert table["pga_gal", "pgv_cm_s"].to_numpy() == approx(rows[:, 2:4] * [9.80665, 1])


def test_the_fields_correlation_along_an_owners_bridges(data, show):
    """The covariance that the sampler implies, with no sampling error."""
    bridges = pl.read_csv(data / "inventory/yamaguchi_bridges.csv", columns=["緯度", "経度"])
    places = points_km(*bridges.to_numpy().T)
    fields, h = RandomFields.at(places), cdist(places, places)
    root = fields.correlated(np.eye(len(fields.neighbours)))[1]
    errors = np.abs(root @ root.T - np.exp(-0.0837 * h**0.784))
    show(
        f"PGV correlation between {len(h):,} bridges: mean error {errors.mean():.3f}, worst {errors.max():.3f}"
    )
    assert errors.mean() < 0.01


def test_an_owners_list_with_typical_values(data):
    typical = pl.DataFrame(
        {
            "橋梁の種類": ["鋼*", "*"],
            "架設年（西暦）": ["..1980", None],
            "period_s": [1.0, 0.5],
            "khy": [0.25, 0.4],
        }
    )
    path = data / "inventory/yamaguchi_bridges.csv"
    found = yure.read_inventory(path, {"id": "Unnamed: 0_level_0"}, typical=typical).structures
    listed = pl.read_csv(path, infer_schema_length=None)
    old_steel = listed["橋梁の種類"].str.starts_with("鋼") & (listed["架設年（西暦）"] <= 1980)
    assert (found["period_s"] == 1).to_list() == old_steel.to_list()
    assert found["typical_values"].unique().to_list() == ["period_s;yield_coefficient"]
