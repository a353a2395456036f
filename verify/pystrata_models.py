"""The same site in pystrata, on the same sublayers and the same curves."""

import numpy as np
import pystrata

from yure.dynamics.soil_waves import padded_size
from yure.hysteresis.ghes import SoilDamping, modulus_ratio

G = 9.80665


def surface(layers, record, motion, linear):
    x, site = np.geomspace(1e-4, 1e3, 141), pystrata.site
    rows = []
    for i, strain in enumerate(layers.reference_strain):
        curves = None, layers.damping[i]
        if np.isfinite(strain) and not linear:
            damping = layers.damping[i] + SoilDamping().at(x)
            curves = (
                site.NonlinearProperty("", x * strain, modulus_ratio(x), "mod_reduc"),
                site.NonlinearProperty("", x * strain, damping, "damping"),
            )
        soil = site.SoilType("", layers.density[i] * G / 1000, *curves)
        rows.append(site.Layer(soil, layers.thickness[i], layers.vs[i]))
    rock = site.SoilType("", layers.base_density * G / 1000, None, layers.base_damping)
    profile = site.Profile([*rows, site.Layer(rock, 0, layers.base_vs)])
    padded = np.pad(
        record.acceleration, (0, padded_size(layers, record) - len(record.acceleration))
    )
    wave = pystrata.motion.TimeSeriesMotion("", "", record.dt, padded / G)
    solver = pystrata.propagation.LinearElasticCalculator()
    if not linear:
        solver = pystrata.propagation.EquivalentLinearCalculator(0.65, 0.005, 40, strain_limit=None)
    below = profile.location(motion, index=-1)
    solver(wave, profile, below)
    transfer = solver.calc_accel_tf(below, profile.location("outcrop", index=0))
    return wave.calc_time_series(transfer)[: len(record.acceleration)] * G
