import numpy as np
import pytest
from pytest import approx

from yure.ground.interpolation import Covariance, fit_covariance, krige
from yure.ground.places import points_km


def scattered(random, count):
    return points_km(random.uniform(37, 38.5, count), random.uniform(140, 141.5, count))


def test_a_degree_of_latitude():
    assert np.linalg.norm(points_km(37, 140) - points_km(38, 140)) == approx(111.19, abs=0.01)


def test_one_station_gives_the_variogram():
    sites = np.array([[0.0, 0, 0], [10, 0, 0], [40, 0, 0]])
    mean, sigma = krige(sites[:1], np.array([2.0]), Covariance(0.5, 20, 0), sites)
    assert mean == approx(2.0)
    assert sigma == approx(0.5 * np.sqrt(2 * (1 - np.exp(-sites[:, 0] / 20))), abs=1e-6)


def test_weights_solve_the_textbook_system():
    random = np.random.default_rng(0)
    points, values, model = scattered(random, 13), random.normal(size=12), Covariance(0.6, 40, 0.3)
    between = model.correlation(np.linalg.norm(points[:, None] - points, axis=2))
    system = np.block([[between[:12, :12], np.ones((12, 1))], [np.ones((1, 12)), 0]])
    target = np.r_[between[12, :12], 1]
    solution = np.linalg.solve(system, target)
    expected = [solution[:12] @ values, 0.6 * np.sqrt(1 - solution @ target)]
    assert np.ravel(krige(points[:12], values, model, points[12:])) == approx(expected)


@pytest.mark.parametrize("count", [40, 400])
def test_stated_sigma_is_honest_on_simulated_fields(count):
    random, scores = np.random.default_rng(count), []
    for _ in range(1600 // count if count < 100 else 3):
        points = scattered(random, count + 200)
        distance = np.linalg.norm(points[:, None] - points, axis=2)
        root = np.linalg.cholesky(0.3 * np.exp(-distance / 35) + 0.1 * np.eye(len(points)))
        field = root @ random.normal(size=len(points))
        model = fit_covariance(points[:count], field[:count])
        mean, sigma = krige(points[:count], field[:count], model, points)
        assert list(mean[:count]) == list(field[:count])
        assert not sigma[:count].any()
        scores.append((mean - field)[count:] / sigma[count:])
    assert np.std(scores) == approx(1, abs=0.1)
