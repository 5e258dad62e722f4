"""Study: where our carriers and the neighbours' lie in frequency, and where they overlap."""

from collections.abc import Mapping, Sequence

import numpy as np

from coordination.errors import InputError
from coordination.geometry.ellipsoid import wrap_deg
from coordination.interference import arc
from coordination.interference.carriers import DIRECTIONS, Direction
from coordination.progress import Progress
from coordination.project import Project
from coordination.project.settings.frequency_plan import FrequencyPlanSettings
from coordination.results.result import Figure, Result
from coordination.results.wording import at_most_some, counted
from coordination.scene.scopes import links_in_use
from coordination.studies.frequency_plan.plots import plan_plots
from coordination.studies.frequency_plan.spectrum import Spectrum, spectrum_of
from coordination.studies.frequency_plan.table import overlap_table


def run(project: Project, settings: FrequencyPlanSettings, progress: Progress) -> Result:
    home = project.network(settings.network)
    apart_deg = {
        network.name: abs(float(wrap_deg(network.longitude_deg - home.longitude_deg)))
        for network in project.networks
    }
    reach_deg = 180.0 if settings.within_deg is None else settings.within_deg + 1e-9
    near = [
        n for n in project.networks if n is not home and n.on_air and apart_deg[n.name] <= reach_deg
    ]
    networks, links = [home, *sorted(near, key=lambda network: apart_deg[network.name])], []
    for done, network in enumerate(networks):
        progress(0.6 * done / len(networks))
        links.append(links_in_use(project, network))
    if not len(links[0].on_air):
        raise InputError(f"“{home.name}” has no link yet. Add one with Edit ▸ Add.")
    if not (home.on_air and links[0].on_air.any()):
        raise InputError(f"No link of “{home.name}” is on the air.")
    names = [network.name for network in networks]
    spectra = {way: spectrum_of(links, way) for way in DIRECTIONS}
    progress(0.7)
    table, overlaps = overlap_table(spectra, names, links, [apart_deg[name] for name in names])
    progress(0.9)
    figures, plots, shares = [Figure("Overlaps", overlaps, format=",d")], [], []
    warnings = _opposite_directions(spectra, names)
    for way, spectrum in spectra.items():
        used = spectrum.used(spectrum.network == 0)
        shared_mhz = arc.width_mhz(arc.shared(used, spectrum.used(spectrum.network > 0)))
        figures += [
            Figure(f"Our {way}", arc.width_mhz(used), "MHz", ",.3f"),
            Figure(f"Shared {way}", shared_mhz, "MHz", ",.3f"),
        ]
        if used:
            shares.append(f"{100 * shared_mhz / arc.width_mhz(used):.3g} % of its {way} spectrum")
        plots += plan_plots(spectrum, way, names, links, warnings)
    neighbours = set(table.column("Neighbour"))
    summary = (
        f"{home.name} shares {' and '.join(shares)} with {counted(len(neighbours), 'neighbour')}."
    )
    return Result(
        summary if overlaps else f"No carrier of {home.name} overlaps a neighbour's.",
        figures,
        plots,
        [table],
        at_most_some(warnings),
        [
            "A carrier takes up its bandwidth about its centre. A filed carrier is drawn over its "
            "whole assigned band, and its overlap is the most that it can be in there.",
            "Overlaps are of frequency alone, whatever the polarisations, beams and horizons. "
            "Links and networks that are off the air are left out.",
        ],
    )


def _opposite_directions(spectra: Mapping[Direction, Spectrum], names: Sequence[str]) -> list[str]:
    def meeting_ours(ours: Spectrum, theirs: Spectrum) -> list[str]:
        meets = np.zeros(len(theirs.network), dtype=bool)
        for low_mhz, high_mhz in ours.used(ours.network == 0):
            shared_mhz = np.minimum(theirs.high_mhz, high_mhz) - np.maximum(theirs.low_mhz, low_mhz)
            meets |= shared_mhz > arc.TOUCHING_MHZ
        return [names[network] for network in np.unique(theirs.network[meets]) if network]

    up, down = spectra["uplink"], spectra["downlink"]
    pairs = [(names[0], other) for other in meeting_ours(up, down)]
    pairs += [(other, names[0]) for other in meeting_ours(down, up)]
    return [
        f"An uplink of {sender} shares frequencies with a downlink of {other}. Overlaps between "
        "opposite directions are not listed."
        for sender, other in pairs
    ]
