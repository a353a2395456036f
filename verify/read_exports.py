"""Prints what pelicun or OpenQuake reads in an export. They need an environment of their own."""

import json
import sys

PGV = 100.0


def with_pelicun(path, count=40_000):
    import pandas as pd
    from pelicun.assessment import Assessment

    run, names = Assessment({"PrintLog": False, "Seed": 1}), list(pd.read_csv(path)["ID"])
    run.demand.load_sample(
        pd.DataFrame({"PGV-0-1": ["cmps", *[PGV] * count]}, ["Units", *range(count)])
    )
    run.stories = 1
    marginals = pd.DataFrame(
        {"Units": "ea", "Location": "0", "Direction": "1", "Theta_0": 1}, names
    )
    run.asset.load_cmp_model({"marginals": marginals})
    run.asset.generate_cmp_sample(count)
    run.damage.load_model_parameters([path], set(names))
    run.damage.calculate()
    shares = run.damage.ds_model.sample.mean().groupby(level=["cmp", "ds"]).sum()
    return {name: [shares[name]["2"], shares[name]["1"] + shares[name]["2"]] for name in names}


def with_openquake(path):
    import numpy as np
    from openquake.hazardlib import nrml
    from openquake.risklib import read_nrml  # noqa: F401 - teaches nrml the fragility model

    model = nrml.to_python(path)
    return {
        name: [
            float(curve(np.array([PGV]))[0]) for curve in model[imt, name].build(model.limitStates)
        ][::-1]
        for imt, name in model
    }


if __name__ == "__main__":
    print(
        json.dumps((with_pelicun if sys.argv[1].endswith(".csv") else with_openquake)(sys.argv[1]))
    )
