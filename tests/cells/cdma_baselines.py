"""The hexagonal CDMA network simulated plainly, sharing no code with the package."""

import numpy as np


def stations(rings):
    steps = range(-rings, rings + 1)
    axial = [(i, j) for i in steps for j in steps if abs(i + j) <= rings]
    return np.array([2 * i + 2 * j * np.exp(1j * np.pi / 3) for i, j in axial])


def received_from_one_user(positions, generator, count, exponent=4, shadowing_db=8, control_db=1,
                           triangle=0, cell=0):  # fmt: skip
    """A row for each of `count` always-on users in one triangle, a column for each station."""
    facing = np.exp(1j * np.pi / 3 * (1 - triangle))
    radial, across = generator.random((2, count))
    users = cell + facing * np.sqrt(radial) * (1 + 1j * (2 * across - 1) / np.sqrt(3))
    nine = np.argsort(abs(positions - cell - facing * 2 / 3))[:9]
    squares = (users.real[:, None] - positions.real) ** 2
    squares += (users.imag[:, None] - positions.imag) ** 2
    losses = exponent / 2 * np.log(squares)
    losses += generator.normal(0, shadowing_db * np.log(10) / 10, losses.shape)
    rows, serving = np.arange(count), nine[losses[:, nine].argmin(axis=1)]
    received = np.exp(losses[rows, serving][:, None] - losses)
    received[rows, serving] = 10 ** (generator.normal(0, control_db, count) / 10)
    return received
