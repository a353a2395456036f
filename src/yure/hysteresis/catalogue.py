"""The rules that users can name."""

from collections.abc import Callable

import numpy as np

from yure.arrays import FloatArray
from yure.hysteresis import takeda, wood
from yure.hysteresis.bilinear import Bilinear
from yure.hysteresis.clough import Clough
from yure.hysteresis.rule import Rule
from yure.hysteresis.takeda import Takeda
from yure.hysteresis.wood import Wood

POST_YIELD_RATIO = 0.10
UNLOADING_EXPONENT = 0.20
"""With the ratio above, the viaduct of Sakai & Murono."""

RULES: dict[str, Callable[[FloatArray, FloatArray], Rule]] = {
    "clough": Clough,
    "bilinear": lambda post_yield_ratio, _: Bilinear(post_yield_ratio),
    "takeda": lambda ratio, exponent: Takeda(
        ratio,
        exponent,
        np.full_like(ratio, takeda.CRACK_FORCE),
        np.full_like(ratio, takeda.INITIAL_STIFFNESS),
    ),
    "wood": lambda ratio, _: Wood(
        ratio, np.full_like(ratio, wood.SLIP_SHARE), np.full_like(ratio, wood.FIRST_BREAK)
    ),
}
"""Each takes the post-yield ratio and the unloading exponent."""
