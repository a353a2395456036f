"""Synthetic motions, and a driver for hysteresis rules."""

from datetime import UTC, datetime

import numpy as np

from yure import Record
from yure.compiled.lanes import WIDTH
from yure.motion import synthesis

START = datetime(2001, 2, 3, 4, 5, 6, tzinfo=UTC)


def quake(seed=0, pga=4.0, seconds=20, ground_period=0.4, dt=0.01, **header):
    times = np.arange(round(seconds / dt)) * dt
    shape = synthesis.envelope(times - 1, 1.5, 3, 2)
    series = synthesis.earthquake_like(np.random.default_rng(seed), shape, dt, ground_period)
    return Record(pga * series, dt, **header)


def tapered_sine(period, amplitude=1.0, seconds=60, dt=0.01, **header):
    """Steady in its middle, so that steady-state formulas hold."""
    t = np.arange(round(seconds / dt)) * dt
    taper = np.sin(np.pi / 2 * np.clip(3 * np.minimum(t, seconds - t) / seconds, 0, 1)) ** 2
    return Record(amplitude * taper * np.sin(2 * np.pi * t / period), dt, **header)


def lanes(value):
    return np.full(WIDTH, float(value))


def forces_along(rule, path):
    """The force at each displacement of a path; a row of 16 gives each lane its own."""
    spring, forces = rule.at_rest(0), []
    with np.errstate(divide="ignore", invalid="ignore"):
        for displacement in path:
            spring = spring.moved_to(np.zeros(WIDTH) + displacement)
            forces.append(spring.force)
    return np.array(forces)


def through(*turns, step=0.01):
    """A fine path from zero through these turning points, and the index of each."""
    path, marks = [0.0], []
    for turn in turns:
        path += list(np.linspace(path[-1], turn, 2 + int(abs(turn - path[-1]) / step))[1:])
        marks.append(len(path) - 1)
    return np.array(path), marks


def random_paths(seed, reach, turns=40, steps=60):
    """Sixteen paths of random reversals, large and small."""
    random = np.random.default_rng(seed)
    size = reach * random.random((turns, WIDTH)) ** 2 * np.linspace(0.3, 1, turns)[:, None]
    corners = np.cumsum(size * random.choice([-1, 1], size.shape), axis=0)
    corners = np.vstack([np.zeros(WIDTH), corners.clip(-reach, reach)])
    at = np.linspace(0, turns, turns * steps + 1)
    return np.array([np.interp(at, np.arange(turns + 1), lane) for lane in corners.T]).T


def work_along(path, forces):
    return np.cumsum((forces[1:] + forces[:-1]) / 2 * np.diff(path, axis=0), axis=0)
