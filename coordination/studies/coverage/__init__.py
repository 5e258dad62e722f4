"""The study Coverage: the share of a rim, a spot beam or a cell that a fading signal serves."""

from collections.abc import Sequence

from coordination.cells.coverage import Coverage, EdgeCoverage, two_beam_coverage
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.coverage import CoverageSettings
from coordination.results.result import Column, Figure, Result, Table
from coordination.results.rewording import Words, reworded
from coordination.results.wording import decibels
from coordination.studies.coverage.cautions import beyond_the_model
from coordination.studies.coverage.region import Region, region_of
from coordination.studies.coverage.views import Environment, left_off_the_axis, views
from coordination.studies.fading.wording import (
    availability_format,
    availability_text,
    told_apart,
    typed_percent,
)

_WORDS = {
    "Area coverage": Words(
        tip="The share of the whole region that is served: μ in Leonardo (1992), 3.48."
    ),
    "Edge coverage": Words(tip="The share of the rim that is served: β in Leonardo (1992), 3.27."),
    "Coverage": Words(tip="Leonardo (1992), figures 5.1 and 5.2."),
    "Exponents": Words("By path-loss exponent", "Leonardo (1992), figures 4.13, 4.22 and 4.30."),
}


def run(project: Project, settings: CoverageSettings, progress: Progress) -> Result:
    region = region_of(project, settings)
    labels = told_apart([row.describe() for row in settings.environments])
    environments = []
    for index, (label, row) in enumerate(zip(labels, settings.environments, strict=True)):
        progress(0.3 * index / len(labels))
        law = row.build()
        if settings.nominal_is == "median" and row.law != "loo":
            law = law.with_median_local_mean_power(1.0)
        edge, area = EdgeCoverage(law=law), region.coverage(law)
        environments.append(Environment(label, law, edge, area, index))
    table = _table(settings, region, environments)
    progress(0.6)
    figures = [
        Figure(column.label, column.values[0], column.unit, column.format)
        for column in table.columns[1:]
    ]
    warnings = [*region.warnings, *beyond_the_model(settings, region, table)]
    if left_off := [each.label for each in environments if left_off_the_axis(settings, each)]:
        warnings.append(
            f"With no shadowing, and so not plotted against Threshold / σ: {'; '.join(left_off)}."
        )
    result = Result(
        _summary(settings, region, environments[0]),
        [*figures, *region.figures],
        views(settings, region, environments),
        [table],
        warnings,
        [*region.assumptions, *_assumptions(settings)],
    )
    return reworded(result, _WORDS.get)


def _table(
    settings: CoverageSettings, region: Region, environments: Sequence[Environment]
) -> Table:
    target = settings.target_percent / 100

    def shares(label: str, outages: Sequence[float]) -> Column:
        digits = availability_format(max(min(outages), 1e-6))
        return Column(label, [100 * (1 - outage) for outage in outages], "%", digits)

    parts: dict[str, list[Coverage]] = {
        "Area": [each.area for each in environments],
        "Edge": [each.edge for each in environments],
    }
    if served := [own for each in environments if (own := region.area_coverage(each.law))]:
        parts = {"Service area": served, **parts}
    columns = [Column("Environment", [each.label for each in environments])]
    for name, coverages in parts.items():
        outages = [float(each.outage(region.rim_margin_db)) for each in coverages]
        margins_db = [each.margin_db(target) for each in coverages]
        columns += [
            shares(f"{name} coverage", outages),
            Column(f"{name} margin needed", margins_db, "dB"),
        ]
        if level := region.level:
            radii_km = [level.radius_km(margin_db) for margin_db in margins_db]
            columns.append(Column(f"{name} radius allowed", radii_km, "km", ".4g"))
    if settings.region != "cell" and settings.second_beam != "none":
        both = [
            two_beam_coverage(
                first=float(each.edge.coverage(region.rim_margin_db)),
                second=float(each.edge.coverage(settings.second_margin_db)),
                same_path=settings.second_beam == "same_path",
            )
            for each in environments
        ]
        columns.append(shares("Edge, by two beams", [1 - share for share in both]))
    return Table("Environments", columns)


def _summary(settings: CoverageSettings, region: Region, first: Environment) -> str:
    own = region.area_coverage(first.law)
    coverage, name = (own, settings.area) if own else (first.area, region.name)
    needed_db = coverage.margin_db(settings.target_percent / 100)
    covered = availability_text(float(coverage.outage(region.rim_margin_db)))
    target = typed_percent(settings.target_percent)
    if region.level:
        have = f"A radius of {settings.radius_km:g} km"
        need = f"allows {region.level.radius_km(needed_db):.4g} km"
    else:
        have = f"A rim margin of {decibels(region.rim_margin_db)}"
        need = f"needs {decibels(needed_db)}"
    return f"{have} covers {covered} of {name}; the target of {target} {need} ({first.label})."


def _assumptions(settings: CoverageSettings) -> list[str]:
    nominal = "median of the local mean" if settings.nominal_is == "median" else "mean power"
    loo = any(row.law == "loo" for row in settings.environments)
    assumptions = [
        f"The nominal power is the {nominal}"
        + ("; in Loo's law, the unobstructed signal." if loo else "."),
        "Users are spread evenly, and there is no interference. Edge coverage is also the "
        "availability at the rim; area coverage is its mean over all users.",
    ]
    if settings.region != "cell" and settings.second_beam != "none":
        how = "together" if settings.second_beam == "same_path" else "independently"
        assumptions.append(f"Two beams, an extension: they fade {how}, and either may serve.")
    return assumptions
