"""Views that use every feature of the result types, with awkward names and values."""

import numpy as np

from coordination.results.result import Axis, Band, Bars, Curve, Limit, Marker, Matrix, Plot, Raster

NAMES = ["=1+1", "<b>bold</b> & co", "$x$ and $\\bad{", "_under", "ΔT/T ▸ φ −3"]
X = np.linspace(0, 10, 41)

STYLES = Plot(
    "Styles",
    Axis("Level", "dB"),
    Axis("Share", "%", log=True),
    [
        Curve(NAMES[0], X, 10 ** (-X), "line"),
        Curve(NAMES[1], X, 10 ** (-X / 2), "dashed"),
        Curve(NAMES[2], X, np.where(X > 8, 0, 10 ** (-X / 3)), "thin"),
        Curve(NAMES[3], [1, 2, np.inf], [1e-4, np.nan, 1], "points"),
        Curve(NAMES[4], [3, 4], [1e-6, 1e-7], "crosses"),
        Curve("Impulses", [5, 6], [1e-8, 1e-3], "impulses"),
        Curve("Filled", [7, 8, 9], [1e-6, 1e-5, 1e-6], "filled"),
    ],
    [Band("Band", (X, 2 * 10 ** (-X)), (X, 0.5 * 10 ** (-X)))],
    [Limit("Criterion", "x", 4.5), Limit("Floor", "y", 1e-9), Limit("Nowhere", "x", np.inf)],
    [Marker("Here", 2, 0.01), Marker("And here", 2.1, 0.01), Marker("Edge", 10, 1)],
)
HEAT_MAP = Plot(
    "Heat map",
    Axis("Longitude", "°", ticks=[(0, "0°"), (2, "$2$"), (4, "4° E")]),
    Axis("Latitude", "°"),
    [Curve("Sites", [0.5, 3.5], [0.5, 1.5], "points", shade=[5, -2])],
    equal_scales=True,
    shade_axis=Axis("Margin", "dB"),
    raster=Raster(
        (0, 4), (0, 2), np.array([[-4, -0.01, 0, 9], [np.nan, np.inf, -np.inf, 3]]), True
    ),
)
CLOUD = Plot(
    "Cloud",
    Axis("Distance", "km", log=True),
    Axis("Height", "m", limits=(3, -3)),
    [
        Curve(
            "",
            np.geomspace(1, 30, 6000),
            np.random.default_rng(1).normal(size=6000),
            "points",
            shade=np.geomspace(1e-7, 1, 6000),
        )
    ],
    shade_axis=Axis("Outage", log=True),
)
BARS = Bars(
    "Bars",
    Axis("Part", "%"),
    NAMES,
    [("First", [1, 2, -1, np.nan, 4]), ("<i>Second</i>", [2, 1, 3, 1, 0])],
    [Limit("Allowed", "x", 3.5)],
)
MATRIX = Matrix("Matrix", NAMES[:2], NAMES[2:], np.array([[-1.5, np.nan, np.inf], [0, 4, -0.01]]))
LARGE_MATRIX = Matrix(
    "Large matrix",
    [f"A network with a very long name indeed ▸ link {n}" for n in range(200)],
    [f"Neighbour ▸ {n}" for n in range(200)],
    np.random.default_rng(2).normal(12, 6, (200, 200)),
)
FULL = [STYLES, HEAT_MAP, CLOUD, BARS, MATRIX, LARGE_MATRIX]
EMPTY = [
    Plot("No curves", Axis("x", log=True), Axis("y", log=True), [], limits=[Limit("L", "y", 6)]),
    Plot("Zeros", Axis("x"), Axis("y", log=True), [Curve("a", [1, 2], [0, 0], "impulses")]),
    Plot("One point", Axis("x"), Axis("y", log=True), [Curve("a", [1], [1e-3])]),
    Plot(
        "No heat", Axis("x"), Axis("y"), [], raster=Raster((0, 1), (0, 1), np.full((2, 2), np.nan))
    ),
    Bars("No bars", Axis("x"), [], [("a", [])]),
    Matrix("No pairs", [], [], np.empty((0, 0))),
]
