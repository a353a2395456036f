"""The rules that users can name."""

from collections.abc import Callable

from yure.arrays import FloatArray
from yure.hysteresis.bilinear import Bilinear
from yure.hysteresis.clough import Clough
from yure.hysteresis.rule import Rule

POST_YIELD_RATIO = 0.10
UNLOADING_EXPONENT = 0.20
"""With the ratio above, the viaduct of Sakai & Murono."""

RULES: dict[str, Callable[[FloatArray, FloatArray], Rule]] = {
    "clough": Clough,
    "bilinear": lambda post_yield_ratio, _: Bilinear(post_yield_ratio),
}
"""Each takes the post-yield ratio and the unloading exponent."""
