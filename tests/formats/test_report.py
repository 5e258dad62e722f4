"""Reports are read back as the other side would read them: from the file alone."""

import hashlib
import io
import math
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from pypdf import PdfReader

from coordination import __version__
from coordination.cli import main
from coordination.formats.drawing import fonts
from coordination.formats.drawing.figures import png_of
from coordination.formats.report import ReportLimits, pdf_text, save_report
from coordination.formats.report.blocks import Document, Grid, Picture, Text, text_grid
from coordination.formats.report.inputs import Inputs
from coordination.formats.report.pdf_file import pdf_of
from coordination.formats.report.pdf_tables import grid_flowables
from coordination.formats.report.results import budget_blocks, result_blocks
from coordination.progress import Cancelled, no_progress
from coordination.project import Agreement, Beam, Condition, Project, load_example, save_project
from coordination.project.contours import Contour, Contours
from coordination.project.editing import edited
from coordination.project.fields import Item, flag, number
from coordination.project.settings import settings_type
from coordination.results.cells import LazyCells
from coordination.results.result import Axis, Column, Curve, Plot, Result, Table
from coordination.studies.baseline import pinned
from tests.formats import gallery

PAIRS = settings_type("carrier_pairs")(name="Carrier pairs")
HOSTILE = "=1+1 <b>x</b> $y$ &amp; <img src=a>"


class Page(HTMLParser):
    """The tags, the text, and each table as its caption and rows."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.tables, self.text, self._cell = [], [], "", None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "table":
            self.tables.append([[""]])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
        if tag in ("caption", "td", "th"):
            self._cell = self.tables[-1][-1]

    def handle_endtag(self, tag):
        if tag in ("caption", "td", "th"):
            self._cell = None

    def handle_data(self, data):
        self.text += data
        if self._cell is not None:
            self._cell[-1] += data

    def titled(self, start):
        return [(table[0][0], table[2:]) for table in self.tables if table[0][0].startswith(start)]


def pages_of(pdf):
    return [page.extract_text() for page in PdfReader(pdf).pages]


def pairs_project(convention="as_planned"):
    project = load_example("c-band").changed(studies=[PAIRS])
    return edited(project, ("rules",), convention=convention)


def margin_by_hand(terms):
    """Follows the report's own instructions, and uses none of its subtotals."""
    levels, ratios, link, apart = {}, {}, {}, {}
    for part, term, value, basis in terms:
        if part == "Link":
            link[term] = value
        elif part in ("Uplink", "Downlink"):
            apart.setdefault(part, {})[term] = value
        elif part.endswith("C/I from"):
            ratios.setdefault(part.removesuffix("C/I from").strip(), []).append(value)
        elif term == "Power":
            levels[part] = value
        elif term == "− Free-space loss":
            km, mhz = map(float, re.fullmatch(r"(\S+) km, (\S+) MHz", basis).groups())
            levels[part] -= 32.448 + 20 * math.log10(km * mhz)
        elif term[0] in "+−":
            levels[part] += value if term[0] == "+" else -value
    for way in "Uplink", "Downlink":
        if f"{way}, interfering" in levels:
            ci_db = levels[f"{way}, wanted"] - levels[f"{way}, interfering"]
            ratios.setdefault(way if apart else "", []).append(ci_db)
    return min(
        -10 * math.log10(sum(10 ** (-ratio / 10) for ratio in ratios[part]))
        - judged["− Required C/I"]
        + judged.get("+ Term X", 0)
        for part, judged in (apart or {"": link}).items()
    )


@pytest.mark.parametrize("convention", ["as_planned", "itu_examination"])
def test_every_failing_margin_can_be_redone_from_the_html(tmp_path, convention):
    save_report(pairs_project(convention), tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    stated = [
        (row[0], float(cell.removeprefix("FAIL")))
        for title, margin in (("Pairs", 2), ("Single entry", 2), ("Aggregate", 1))
        for row in page.titled(title)[0][1]
        for cell in [row[margin]]
        if cell.startswith("FAIL")
    ]
    budgets = page.titled("Row ")
    assert len(stated) >= 3 and len(budgets) >= len(stated)
    for (victim, margin_db), (title, rows) in zip(stated, budgets, strict=False):
        terms = [(r[0], r[1], float(r[2].replace("∞", "inf")), r[4]) for r in rows]
        assert victim in title
        # The table rounds to 0.005 dB, and each of twenty terms to 0.0005 dB.
        assert margin_by_hand(terms) == pytest.approx(margin_db, abs=0.01)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The command's PDF, made by a process that can import no Qt."""
    folder = tmp_path_factory.mktemp("report")
    save_project(pairs_project(), folder / "p.offaxis")
    script = (
        "import sys; sys.modules.update(PySide6=None, pyqtgraph=None, tkinter=None)\n"
        "from coordination.cli import main; sys.exit(main())"
    )
    command = ["report", folder / "p.offaxis", "-o", folder / "r.pdf"]
    subprocess.run([sys.executable, "-c", script, *command], check=True, timeout=120)
    return folder


def test_the_worst_margin_can_be_redone_from_the_pdf(made):
    text = " ".join(" ".join(pages_of(made / "r.pdf")).split())
    stated_db = -float(re.search(r"margin −([\d.]+) dB", text)[1])
    budget = re.search(r"Row 1: .*? negative fails", text)[0]
    part = r"(?:Up|Down)link, \w+|Link"
    found = re.findall(rf"({part}) (\D+) (-?\d+\.\d{{3}}) \S+ ?(.*?)(?= ?(?:{part}|$))", budget)
    terms = [(part, term, float(value), basis) for part, term, value, basis in found]
    assert len(terms) > 30
    assert margin_by_hand(terms) == pytest.approx(stated_db, abs=0.01)


def test_the_pdf_says_what_made_it_and_carries_its_fonts(made):
    pages = pages_of(made / "r.pdf")
    assert all(f"Offaxis {__version__}" in page for page in pages)
    assert hashlib.sha256((made / "p.offaxis").read_bytes()).hexdigest() in pages[0]
    for wanted in "Assumptions", "S.580-6", "ΔT/T limit (%)", "Uplink ▸ Power (dBW)", "Aim point":
        assert wanted in " ".join(pages)
    for page in PdfReader(made / "r.pdf").pages:
        for font in page["/Resources"]["/Font"].values():
            assert "/FontFile2" in font.get_object()["/FontDescriptor"]


def test_contents_and_bookmarks_lead_to_their_chapters(made):
    reader = PdfReader(made / "r.pdf")
    chapters = [entry for entry in reader.outline if not isinstance(entry, list)]
    assert [chapter.title for chapter in chapters][-2:] == ["Rules and editions", "Inputs"]
    contents = reader.pages[0].extract_text()
    for chapter in chapters:
        place = reader.get_destination_page_number(chapter)
        assert chapter.title in reader.pages[place].extract_text().splitlines()
        assert re.search(rf"^{chapter.title}\s+{place + 1}$", contents, re.MULTILINE)


def test_names_stay_text_and_the_html_stands_alone(tmp_path):
    project = pairs_project().changed(title=HOSTILE, notes=f"{HOSTILE}\n\x00")
    for path in ("networks", 0), ("networks", 0, "stations", 0), ("studies", 0):
        project = edited(project, path, name=HOSTILE)
    limits = ReportLimits(budgets=1)
    save_report(project, tmp_path / "r.html", limits=limits)
    page = Page(tmp_path / "r.html")
    assert page.text.count(HOSTILE) > 20
    assert not {"b", "script", "link"} & {tag for tag, _ in page.tags}
    targets = [given[key] for _, given in page.tags for key in ("src", "href") if key in given]
    assert {target[:5] for target in targets} == {"data:", "#part"}
    save_report(project, tmp_path / "r.pdf", limits=limits)
    assert " ".join(" ".join(pages_of(tmp_path / "r.pdf")).split()).count(HOSTILE) > 20


def test_a_study_that_refuses_is_reported_and_the_rest_stand(tmp_path, capsys):
    project = Project(studies=[settings_type("aggregate_statistics")(name="Odds")])
    save_project(project, tmp_path / "p.offaxis")
    assert main(["report", str(tmp_path / "p.offaxis"), "-o", str(tmp_path / "r.html")]) == 2
    assert "Odds: The project has no network" in capsys.readouterr().err
    text = Page(tmp_path / "r.html").text
    assert "Not calculated: The project has no network" in text
    assert "Settings: Aggregate statistics" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "r.docx"], ".pdf or .html"),
        (["-o", "p.offaxis"], ".pdf or .html"),
        (["-o", "missing/r.pdf"], "there is no folder"),
        (["-o", "r.pdf", "--study", "Nope"], "no study named “Nope”"),
        (["-o", "r.pdf", "--rows", "0"], "--rows must be from 1 to 10000"),
    ],
)
def test_the_command_refuses_bad_input(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    save_project(Project(), "p.offaxis")
    assert main(["report", "p.offaxis", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["p.offaxis"]


def test_studies_left_out_are_named(tmp_path):
    save_report(Project(studies=[PAIRS]), tmp_path / "r.pdf", studies=[])
    assert "left out: Carrier pairs." in pages_of(tmp_path / "r.pdf")[0]


def test_progress_rises_and_cancelling_keeps_the_old_file(tmp_path):
    shares = []

    def cancel_late(share_done):
        shares.append(share_done)
        if share_done > 0.9:
            raise Cancelled

    (tmp_path / "r.pdf").write_text("old")
    with pytest.raises(Cancelled):
        save_report(pairs_project(), tmp_path / "r.pdf", progress=cancel_late)
    assert np.diff(shares).min() > -1e-12 and np.diff(shares).max() < 0.3
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_cuts_are_stated_and_a_cut_budget_keeps_its_margin():
    def explain(row):
        return Table(f"Terms of {row}", [Column("Term", [*map(str, range(999)), "Margin"])])

    margins = Column("Margin", [None, -1, 5, -3, -2, math.nan], is_margin=True)
    result = Result("Answer", tables=[Table("Pairs", [margins], explain)])
    limits = ReportLimits(rows=2, budgets=2)
    grid = list(result_blocks(result, limits))[-1]
    assert [row[0].shown for row in grid.rows] == ["–", "FAIL -1.00"]
    assert "first 2 of 6 rows. Failing rows among the rest: 2." in grid.note
    _, scope, *budgets = budget_blocks(result, limits, no_progress)
    assert "the worst 2 of the 3 failing rows" in scope.text
    assert [budget.title for budget in budgets] == ["Row 4: Terms of 3", "Row 5: Terms of 4"]
    assert budgets[0].rows[-1][0].text == "Margin"
    assert "of 1,000 terms, the 800" in budgets[0].note and len(budgets[0].rows) == 200


def test_inputs_that_a_budget_rests_on_are_never_cut(tmp_path):
    project = pairs_project()
    project = project.changed(networks=[project.networks[0], *project.networks[:0:-1]])
    save_report(project, tmp_path / "r.html", limits=ReportLimits(items=1, budgets=1, rows=1))
    page = Page(tmp_path / "r.html")
    listed = {name for table in page.tables if table[1][0] == "Name" for name in table[1]}
    title, rows = page.titled("Row 1")[0]
    assert set(title.removeprefix("Row 1: ").split(" from ")) <= listed
    quoted = {name for row in rows for name in re.findall("“(.*?)”", row[4])}
    assert quoted and quoted <= {name.partition(" ▸ ")[2] for name in listed}
    assert re.search(r"Cut: \d+ of \d+ are listed", page.text)


def cells_of(blocks):
    grids = [block for block in blocks if isinstance(block, Grid)]
    return {row[0].text: [cell.text for cell in row[1:]] for grid in grids for row in grid.rows}


def test_a_new_field_appears_by_itself_with_every_digit_if_it_is_in_use():
    class Radome(Item):
        wet: bool = flag("Wet", False)
        loss_db: float = number("Loss", "dB", 0.123456789, 0, 9, when=lambda radome: radome.wet)

    inputs = Inputs(ReportLimits())
    assert cells_of(inputs.of_model(Radome())) == {"Wet": ["no"]}
    assert cells_of(inputs.of_items("Radomes", {"": [Radome(), Radome(wet=True)]})) == {
        "Wet": ["no", "yes"],
        "Loss (dB)": ["–", "0.123456789"],
    }


def test_contours_are_summarised():
    rings = [Contour.through(-size, [(size, 0), (0, size), (-size, 0)]) for size in (2, 4.5)]
    cells = cells_of(Inputs(ReportLimits()).of_model(Beam(contours=Contours(lines=rings))))
    assert cells["Contours"][0].startswith("2 lines through 6 points, at -2, -4.5 dB")
    assert "Beamwidth (°)" not in cells


def pdf_with(*blocks):
    return io.BytesIO(pdf_of(Document("Title", "Imprint", [], blocks), no_progress))


def test_wide_and_tall_tables_lose_nothing_and_stay_on_the_page():
    headings = ["Key", *(f"Heading{column}" for column in range(30))]
    rows = [[f"key{row}", *(f"r{row}c{column}" for column in range(30))] for row in range(90)]
    tall = text_grid("Tall", ["A", "B"], [["W" * 120, "word " * 4000 + "end"]])
    wide = text_grid("Wide", headings, rows)
    words = " ".join(pages_of(pdf_with(wide, tall))).split()
    assert {cell for row in rows for cell in row} <= set(words)
    assert words.count("key89") > 1 and words.count("word") == 4000 and "end" in words
    for grid in wide, tall:
        for _, flowables in grid_flowables(grid, 500):
            assert flowables[-1].wrap(500, 700)[0] < 500.01


def test_plots_in_the_pdf_keep_their_text_and_images():
    page = PdfReader(pdf_with(Picture(gallery.STYLES), Picture(gallery.HEAT_MAP))).pages[0]
    assert all(name in page.extract_text() for name in gallery.NAMES)
    heat = max((each.image for each in page.images), key=lambda image: image.width)
    red, _, blue = heat.getpixel((heat.width // 8, 7 * heat.height // 8))[:3]
    assert red > 2 * blue


def test_an_installed_font_stands_in_for_missing_characters(monkeypatch):
    def forget_fonts():
        fonts.font_files.cache_clear()
        pdf_text.register_fonts.cache_clear()

    # matplotlib carries this font everywhere. It has symbols that DejaVu Sans lacks.
    monkeypatch.setattr(fonts, "STAND_INS", ("STIXGeneral",))
    forget_fonts()
    try:
        page = PdfReader(pdf_with(Text("a⧖b\ue9f3"))).pages[0]
    finally:
        forget_fonts()
    assert "a⧖b[U+E9F3]" in page.extract_text()
    assert any("STIX" in f.get_object()["/BaseFont"] for f in page["/Resources"]["/Font"].values())


def test_a_stand_in_font_with_no_bold_face_brings_no_warning(monkeypatch, caplog):
    # Like Droid Sans Fallback, this one of matplotlib's has a regular face alone.
    monkeypatch.setattr(fonts, "STAND_INS", ("cmr10",))
    fonts.font_files.cache_clear()
    try:
        png_of(Plot("A bold title", Axis("x"), Axis("y"), [Curve("", [1, 2], [1, 2])]))
    finally:
        fonts.font_files.cache_clear()
    assert not caplog.records


def test_the_overview_leads_as_a_table_and_a_budget_with_its_note_and_sheet(tmp_path):
    save_report(pairs_project(), tmp_path / "r.html", limits=ReportLimits(budgets=1))
    page = Page(tmp_path / "r.html")
    captions = [table[0][0] for table in page.tables if table[0][0]]
    assert captions[0].startswith("Overview") and captions[1].startswith("Pairs")
    ((caption, rows),) = page.titled("At a glance, row 1")
    assert "Fails by" in caption and {"e.i.r.p.", "e.i.r.p. density"} <= {row[0] for row in rows}


def test_of_millions_of_rows_only_a_few_are_read():
    read = []

    def margins_db(rows):
        read.append(len(rows))
        return (rows - 1_234_567) / 1e5

    column = Column("Margin", LazyCells(3_700_000, margins_db), is_margin=True)
    result = Result("Answer", tables=[Table("Pairs", [column], lambda row: Table(str(row), []))])
    *_, grid = result_blocks(result, ReportLimits())
    assert "Failing rows among the rest: 1,234,367." in grid.note
    _, scope, *_ = budget_blocks(result, ReportLimits(), no_progress)
    assert "worst 20 of the 1,234,567 failing" in scope.text and sum(read) < 5000


def test_a_report_shows_a_saved_baseline_and_the_agreement_that_it_is_under(tmp_path):
    project = pinned(pairs_project(), PAIRS.name)
    ours, theirs = project.names_of("network")[:2]
    silence = Condition(kind="downlink_density", party=theirs, eirp_density_dbw_hz=-60)
    offer = Agreement(name="Offer", network=ours, neighbour=theirs, conditions=[silence])
    save_project(project.changed(agreements=[offer]), source := tmp_path / "p.offaxis")
    options = ["--agreement", "offer", "--budgets", "1", "-o", str(tmp_path / "r.html")]
    assert main(["report", str(source), *options]) == 0
    page = Page(tmp_path / "r.html")
    assert "Δ Margin (dB)" in page.text and "Under “Offer”" in page.text
    assert "at or below −60 dB(W/Hz)" in page.titled("Offer ▸ Conditions")[0][1][0][2]
