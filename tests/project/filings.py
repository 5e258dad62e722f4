"""Networks with groups. `python -m tests.project.filings` writes data/format-2.offaxis."""

from pathlib import Path

from hypothesis import strategies as st

from coordination.project import Beam, Link, Network, Station, edited, load_project, save_project
from coordination.project.editing import added, removed
from coordination.project.groups import Group, GroupEmission, GroupStation, Strap, StrapNoise

DATA = Path(__file__).with_name("data")
STATIONS = "Hub", "Hub (2)", "VSAT"


def filed_network(groups=None, straps=None, station_pattern="", beam_pattern="", **fields):
    """By default 2 strapped links, 3 uplinks and 6 downlinks."""
    wide, narrow = (GroupEmission(designator=each) for each in ("36M0G7W", "2M00G7W"))
    hub, _, vsat = (GroupStation(station=name, label=name) for name in STATIONS)
    usual = [
        Group(name="101", direction="uplink", beam="Up", filed_beam="U", stations=[hub],
              assignments_mhz=(6000, 6040), emissions=[wide, narrow], alternative_group="U"),
        Group(name="102", beam="Down", filed_beam="D", stations=[hub, vsat], assigned_band_mhz=36,
              assignments_mhz=(3775, 3815), emissions=[wide, wide.changed(designator="9M00G7W")]),
    ]  # fmt: skip
    strap = Strap(name="1", uplink_beam="U", uplink_mhz=6000, downlink_beam="D", downlink_mhz=3775,
                  noise=[StrapNoise(station="VSAT", temperature_k=134)])  # fmt: skip
    return Network(
        name="Filed",
        beams=[Beam(name=name, pattern=beam_pattern) for name in ("Up", "Down")],
        stations=[Station(name=name, pattern=station_pattern) for name in STATIONS],
        groups=usual if groups is None else groups,
        straps=[strap] if straps is None else straps,
        **fields,
    )


def _some(strategy, most=2):
    return st.lists(strategy, max_size=most)


_one_of = st.sampled_from
_CENTRES = _one_of([6000.0, 3775.0])
EMISSIONS = st.builds(
    GroupEmission,
    designator=_one_of(["36M0G7W", "2M00F8W"]),
    power_dbw=_one_of([0.0, 7.5]),
    peak_density_excess_db=_one_of([0.0, 3.0]),
    cn_objective_db=_one_of([None, 7.0, 9.0]),
)
_STATIONS = st.builds(
    GroupStation,
    station=_one_of(STATIONS),
    label=_one_of(["", "Hub"]),
    filed_name=_one_of(["", "A"]),
)
_GROUPS = st.builds(
    Group,
    on_air=st.booleans(),
    beam=_one_of(["Up", "Down", ""]),
    filed_beam=_one_of(["b", "B", "B", "C"]),
    assignments_mhz=st.lists(_CENTRES, min_size=1, max_size=2),
    assigned_band_mhz=_one_of([None, 40.0]),
    polarisation=_one_of(["any", "H"]),
    emissions=st.lists(EMISSIONS, min_size=1, max_size=3) | st.just([]),
    stations=st.lists(_STATIONS, min_size=1, max_size=2),
    objective_allows_for_interference=st.booleans(),
    alternative_group=_one_of(["", "B (E)"]),
    assignments_add=st.booleans(),
    protection_date=_one_of(["", "2019-01-01", "2022-02-02"]),
    service=_one_of(["fixed", "mobile", "broadcasting"]),
    unfavourable_finding=st.booleans(),
)
_NOISE = st.builds(
    StrapNoise,
    station=_one_of(["", "a", "Hub"]),
    transmission_gain_db=_one_of([-20.0, -3.0]),
    temperature_k=_one_of([100.0, 900.0]),
)


@st.composite
def filed_networks(draw):
    groups = [
        group.changed(name=str(number), direction=("uplink", "downlink")[number % 2])
        for number, group in enumerate(draw(st.lists(_GROUPS, min_size=2, max_size=4)))
    ]
    straps = [
        Strap(name=str(number), uplink_beam="B", uplink_mhz=draw(_CENTRES), downlink_beam="b",
              downlink_mhz=draw(_CENTRES), noise=draw(_some(_NOISE, 4)))
        for number in range(draw(st.integers(0, 3)))
    ]  # fmt: skip
    return filed_network(groups, straps, protection_date=draw(_one_of(["", "2015-05-05"])))


def write_format_2():
    """All of format 1, and a filing with an amended link, a deleted one and one of the user's."""
    project = load_project(DATA / "format-1.offaxis")
    network = filed_network(
        station_pattern=project.station_patterns[0].name,
        beam_pattern=project.beam_patterns[0].name,
        filed_name="FILED",
        notice_id="1",
        affected_networks=[{"name": "OTHER", "longitude_deg": 2.0, "causes": True}],
    )
    project, path = added(project, ("networks",), network)
    project = edited(project, (*path, "links", 1, "downlink"), power_dbw=3.0)
    project = removed(project, (*path, "links", 4))
    own = Link(name="Own", tags={"Customer": "Acme"}, on_air=False)
    save_project(added(project, (*path, "links"), own)[0], DATA / "format-2.offaxis")


if __name__ == "__main__":
    write_format_2()
