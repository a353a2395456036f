import numpy as np

import yure
from bench.bench_assess import structures
from bench.measure import ratio, real_data, seconds
from verify import opensees_models
from verify.real_data import fukushima_horizontals


def main():
    real_data()
    records, table = fukushima_horizontals()[::8], structures(256)
    ours = yure.Oscillators.of(table["period_s"], table["yield_coefficient"])
    sample = ours.take(np.argsort(ours.period)[16::32])

    def opensees():
        for record in records:
            for period, strength in zip(sample.period, sample.yield_coefficient, strict=True):
                opensees_models.ductility(record, period, strength, int(np.ceil(0.5 / period)))

    ratio(
        "256 viaducts a record, against OpenSeesPy at the same step",
        seconds(lambda: [yure.peak_ductility(ours, r) for r in records]) / len(ours) / len(records),
        seconds(opensees, 1) / len(sample) / len(records),
    )
