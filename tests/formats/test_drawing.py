import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from coordination.errors import InputError
from coordination.formats.drawing import fonts, save_view
from coordination.formats.drawing.figures import figure_of, house_style, png_of, svg_of
from coordination.project import Network, Project, Station
from coordination.results.map_layers import map_layers
from coordination.results.result import Axis, Band, Curve, Matrix, Plot
from tests.formats import gallery

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def texts_in(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return {"".join(element.itertext()) for element in found}


@pytest.mark.parametrize("view", gallery.FULL + gallery.EMPTY, ids=lambda view: view.title)
def test_every_view_is_drawn(view, tmp_path):
    save_view(view, tmp_path / "view.svg")
    assert view.title in texts_in((tmp_path / "view.svg").read_bytes())


@pytest.mark.parametrize("view", [gallery.STYLES, gallery.BARS, gallery.MATRIX])
def test_names_stay_text_whatever_the_users_settings(view):
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        assert set(gallery.NAMES) <= texts_in(svg_of(view))
        assert matplotlib.rcParams["text.usetex"]


def test_a_plot_states_its_units_limits_and_markers():
    expected = {"Level (dB)", "Share (%)", "Criterion: 4.5 dB", "Band", "And here", "10⁻⁸"}
    assert expected <= texts_in(svg_of(gallery.STYLES))


def test_what_a_log_axis_cannot_show_is_left_out_and_does_not_stretch_it():
    with house_style():
        axes = figure_of(gallery.STYLES).axes[0]
    assert np.isnan(axes.lines[2].get_ydata()[gallery.X > 8]).all()
    low, high = axes.get_ylim()
    assert 1e-12 < low < 0.5e-10 and 2 < high < 100


def test_a_heat_map_has_row_0_at_the_first_edge_and_parts_its_colours_at_zero():
    with house_style():
        figure = figure_of(gallery.HEAT_MAP)
        figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba()).astype(int)

    def hue(x, y):
        across, up = figure.axes[0].transData.transform((x, y))
        red, _, blue, _ = pixels[len(pixels) - int(up), int(across)]
        return "red" if red > blue else "blue" if blue > red else "clear"

    assert [[hue(x + 0.2, y + 0.1) for x in range(4)] for y in range(2)] == [
        ["red", "red", "blue", "blue"],
        ["clear", "blue", "red", "blue"],
    ]


def test_a_filled_ring_does_not_reach_down_to_the_axis():
    ring = Curve("", [1, 2, 2, 1, 1], [10, 10, 11, 11, 10], "filled")
    with house_style():
        axes = figure_of(Plot("Ring", Axis("x"), Axis("y"), [ring])).axes[0]
    assert axes.get_ylim()[0] > 9


def test_a_band_that_reaches_zero_runs_off_a_log_axis():
    bands = [Band("", ([1, 2], [10, 1]), ([1, 2], [1, 0])), Band("Empty", ([], []), ([], []))]
    with house_style():
        figure = figure_of(Plot("Band", Axis("x"), Axis("y", log=True), [], bands))
        figure.canvas.draw()
    axes = figure.axes[0]
    assert axes.get_ylim()[0] > 0.5
    assert axes.patches[0].contains_point(axes.transData.transform((1.9, 0.01)))


def test_bars_stack_on_each_side_of_zero():
    with house_style():
        bars = figure_of(gallery.BARS).axes[0].containers[1]
    assert [bar.get_x() for bar in bars] == [1, 2, 0, 0, 4]
    assert [bar.get_width() for bar in bars] == [2, 1, 3, 1, 0]


def test_a_matrix_prints_each_margin_in_its_cell():
    with house_style():
        texts = figure_of(gallery.MATRIX).axes[0].texts
    assert {text.get_position(): text.get_text() for text in texts} == {
        (0, 0): "−1.5",
        (2, 0): "∞",
        (0, 1): "0.0",
        (1, 1): "4.0",
        (2, 1): "−0.0",
    }


def test_long_names_of_a_matrix_stay_distinct():
    names = [f"EXAMPLE-A ▸ 8M25G7W {mhz} TYPICAL-4.5M/TYPICAL-3.8M" for mhz in (5970, 6010)]
    matrix = Matrix("Margins", names, names[1:], np.ones((2, 1)))
    assert {f"1: {names[0]}", f"2: {names[1]}"} <= texts_in(svg_of(matrix))
    with house_style():
        assert [tick.get_text() for tick in figure_of(matrix).axes[0].get_xticklabels()] == ["2"]


def test_a_png_is_fit_to_print():
    image = Image.open(io.BytesIO(png_of(gallery.BARS)))
    assert image.format == "PNG" and image.width > 1700
    assert (0x00, 0x72, 0xB2) in {ink for _, ink in image.convert("RGB").getcolors(2**24)}


def test_a_pacific_map_is_not_cut_at_180_degrees():
    stations = [Station(name=f"S{east}", longitude_deg=east) for east in (170, -170)]
    network = Network(name="$Ours$", longitude_deg=178, stations=stations)
    texts = texts_in(svg_of(map_layers(Project(networks=[network]))))
    assert {"$Ours$ (at 178° E)", "S170", "S-170", "180°", "170° W"} <= texts


def test_a_character_that_no_font_has_is_spelled_out():
    plot = Plot("A\ue123\x07", Axis("x"), Axis("y"), [Curve("", [0, 1], [0, 1])])
    assert "A[U+E123][U+0007]" in texts_in(svg_of(plot))
    assert fonts.printable("γ ▸ − ∞ Ямал") == "γ ▸ − ∞ Ямал"


def test_another_file_type_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        save_view(gallery.BARS, tmp_path / "view.jpg")
