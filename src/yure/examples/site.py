"""An invented borehole log, and a synthetic bedrock record to run through it."""

import numpy as np

from yure.formats.records.plain_text import record_text
from yure.motion import synthesis
from yure.motion.record import Record

_PROFILE = """An invented profile. The last row is the bedrock.
thickness_m,soil,spt_n,vs_m_s
2,sand,6,
6,clay,2,
5,sand,14,
7,clay,8,
4,gravel,45,
,gravel,,420
"""
_VIADUCTS = """id,period_s,yield_coefficient,profile
short,0.4,0.4,profile.csv
tall,0.9,0.3,profile.csv
"""


def files(seed: int) -> dict[str, str]:
    """The example's files, by name."""
    shape = synthesis.envelope(np.arange(2500, dtype=np.float64) * 0.01 - 1, 2, 4, 3)
    series = 2.5 * synthesis.earthquake_like(np.random.default_rng(seed), shape, 0.01, 0.4)
    bedrock = record_text(Record(series, 0.01, synthetic=True))
    return {"profile.csv": _PROFILE, "viaducts.csv": _VIADUCTS, "bedrock.csv": bedrock}
