import numpy as np

import yure
from bench.measure import command, ratio, seconds
from verify import opensees_models
from yure.motion.noise import Noise


def main():
    def study(count, **options):
        return yure.yield_level(frequency_ratio=1, levels=np.linspace(0.2, 10, count), **options)

    print(f"  200 levels by theory: {seconds(lambda: study(200)):.3f} s")
    levels = ",".join(map(str, np.linspace(0.2, 10, 50)))
    options = "--frequency-ratio", 1, "--levels", levels, "--simulate", 1000
    command("1,000 motions × 50 levels, at three values of η", "yield-level", *options)
    dt, period = np.pi / 13 / 50, 2 * np.pi / 13
    motion = yure.Record(Noise().sample(np.random.default_rng(0), dt), dt)
    ratio(
        "simulation, against OpenSeesPy",
        seconds(lambda: study(50, simulate=1000, jobs=1)) / 150_000,
        seconds(lambda: opensees_models.ductility(motion, period, 0.2, 1, "bilinear")),
    )
