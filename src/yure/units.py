"""Engineers' units, as multiples of the SI units used inside yure."""

GRAVITY = 9.80665
GAL = 0.01
CM = 0.01
KM = 1000.0
PERCENT = 0.01

ACCELERATION_UNITS = {"gal": GAL, "g": GRAVITY, "m/s2": 1.0}
