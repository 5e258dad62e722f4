"""A filing's links behave as the same links listed one by one, and are never multiplied out."""

import copy
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coordination.errors import InputError
from coordination.project import Link, Network, Project, edited, editing, load_project
from coordination.project.filing import Filing
from coordination.project.groups import Group, GroupEmission, GroupStation
from coordination.project.layout import Layout
from coordination.project.link_columns import HopColumns, link_columns
from coordination.project.settings.aggregate_statistics import AggregateStatisticsSettings
from coordination.project.storage import project_from_bytes, project_to_bytes
from coordination.results.previews import preview
from tests.project.filings import DATA, EMISSIONS, filed_network, filed_networks

LINKS, GROUPS = ("networks", 0, "links"), ("networks", 0, "groups")
NAMES = [
    "36M0G7W 6000/3775 Hub/Hub", "36M0G7W 6000/3775 Hub/VSAT",
    "2M00G7W 6000 Hub", "36M0G7W 6040 Hub", "2M00G7W 6040 Hub",
    "9M00G7W 3775 Hub", "9M00G7W 3775 VSAT", "36M0G7W 3815 Hub", "36M0G7W 3815 VSAT",
    "9M00G7W 3815 Hub", "9M00G7W 3815 VSAT",
]  # fmt: skip


def listed(network):
    return network.changed(groups=(), straps=(), links=tuple(network.links))


def links_of(project):
    return project.networks[0].links


def assert_same_columns(found, expected):
    for name, column in vars(expected).items():
        if isinstance(column, HopColumns):
            assert_same_columns(getattr(found, name), column)
        elif name == "names":
            assert [found.names[at] for at in range(len(column))] == list(found.names) == column
        else:
            np.testing.assert_array_equal(getattr(found, name), column, name, strict=True)


@pytest.fixture
def project():
    study = AggregateStatisticsSettings(link=NAMES[8])
    return Project(networks=[filed_network()], studies=[study])


def test_groups_and_a_strap_give_these_links(project):
    links = links_of(project)
    assert [link.name for link in links] == NAMES
    assert [link.path for link in links] == 2 * ["bent_pipe"] + 3 * ["uplink"] + 6 * ["downlink"]
    assert (links[1].uplink.group_id, links[1].downlink.group_id) == ("101", "102")
    assert [[row.temperature_k for row in link.filed_noise] for link in links[:2]] == [[], [134]]


def test_they_read_like_a_tuple(project):
    links, plain, own = links_of(project), tuple(links_of(project)), (Link(name="Own"),)
    assert links == plain and plain == links and links != plain[::-1] and links != list(plain)
    assert links[-1] == plain[-1] and links[np.intp(3)] == plain[3]
    assert links[8:2:-2] == plain[8:2:-2] and links[5:5] == () and not links[5:5]
    assert links + own == plain + own and own + links == own + plain
    assert links[:3] + links[2:] == plain[:3] + plain[2:]
    assert plain[4] in links and own[0] not in links and links.index(plain[4]) == 4
    with pytest.raises(IndexError):
        links[11]
    assert pickle.loads(pickle.dumps(project)) == copy.deepcopy(project) == project
    assert hash(project.networks[0]) == hash(filed_network())


def test_every_released_way_to_give_a_network_its_links(project):
    network = project.networks[0]
    parts = {"beams": network.beams, "stations": network.stations}
    subset = tuple(link for link in network.links if link.path == "downlink")
    for some in subset, list(subset), network.links[5:], ():
        for made in (
            network.changed(links=some),
            network.model_copy(update={"links": some}),
            Network(links=some, **parts),
            Network(**parts).changed(links=some),
            Network(**{**dict(network), "links": some}),
        ):
            assert made.links == tuple(some)
            assert_same_columns(link_columns(made), link_columns(listed(made)))
            assert project_from_bytes(project_to_bytes(Project(networks=[made]))).network() == made
    assert not network.changed(links=subset).links.listed
    assert network.changed(links=subset, beams=network.beams[1:]).links == subset
    assert [each["name"] for each in network.model_dump()["links"]] == NAMES
    assert Network.model_validate_json(network.model_dump_json()) == network
    with pytest.raises(ValueError, match=r"“36M0G7W 6000/3775 Hub/Hub” uses the beam “Up”"):
        network.changed(beams=network.beams[1:])
    with pytest.raises(ValueError, match="is taken"):
        network.changed(links=network.links + network.links[:1])


def random_edit(data, project):
    """One that a released script could make."""
    count, draw = len(links_of(project)), data.draw
    link = (*LINKS, draw(st.integers(0, max(count - 1, 0))))
    name = draw(st.sampled_from(["X", "36M0G7W 6000 Hub", "36M0G7W 6000 Hub (2)"]))
    part = "networks", 0, draw(st.sampled_from(["stations", "beams"])), 0
    edits = [
        lambda p: editing.added(p, LINKS, Link(name=name))[0],
        lambda p: edited(p, ("networks", 0), protection_date="2020-02-02"),
        lambda p: edited(p, ("networks", 0), links=links_of(p)[::2]),
        lambda p: edited(p, ("networks", 0), links=tuple(links_of(p))[::-1]),
    ]
    if len(editing.value_at(project, part[:-1])) > 1:
        edits += [lambda p: editing.removed(p, part), lambda p: edited(p, part, name=name)]
    if count:
        edits += [
            lambda p: edited(p, (*link, "downlink"), power_dbw=1.0, station="VSAT"),
            lambda p: edited(p, link, name=name),
            lambda p: edited(p, link, emission="1M00G7W", tags={"A": "b"}, filed_noise=[{}]),
            lambda p: editing.with_values(p, [((*link, "uplink", "beam"), "Down")]),
            lambda p: editing.removed(p, link),
            lambda p: editing.duplicated(p, link)[0],
            lambda p: editing.moved_first(p, link),
        ]
    return draw(st.sampled_from(edits))


@settings(max_examples=60)
@given(filed_networks(), st.data())
def test_edits_columns_and_files_equal_those_of_the_listed_links(network, data):
    assert_same_columns(link_columns(network), link_columns(listed(network)))
    # As an import makes them, so that a station's name may change and the links' names stay.
    groups = [
        g.changed(stations=[row.changed(label=row.label or row.station) for row in g.stations])
        for g in network.groups
    ]
    network = network.changed(groups=groups)
    filed, plain = (Project(networks=[each]) for each in (network, listed(network)))
    for _ in range(4):
        edit = random_edit(data, plain)
        try:
            plain = edit(plain)
        except InputError:
            with pytest.raises(InputError):
                edit(filed)
            continue
        before, filed = filed, edit(filed)
        assert tuple(links_of(filed)) == links_of(plain)
        assert (links_of(filed) == links_of(before)) == (links_of(plain) == tuple(links_of(before)))
    assert_same_columns(link_columns(filed.network()), link_columns(plain.network()))
    reopened = project_from_bytes(project_to_bytes(filed))
    assert reopened == filed and tuple(links_of(reopened)) == links_of(plain)


@settings(max_examples=30)
@given(filed_networks(), EMISSIONS)
def test_a_row_more_leaves_amendments_and_deletions_where_they_were(network, emission):
    network = network.changed(straps=())
    if len(network.links) < 2:
        return
    project = edited(Project(networks=[network]), (*LINKS, 1), required_ci_db=20.0, name="Mine")
    before = editing.removed(project, (*LINKS, 0))
    emission, group = emission.changed(designator="5M00G7W"), network.groups[0]
    after = edited(before, (*GROUPS, 0), emissions=(emission, *group.emissions))
    assert [link for link in links_of(after) if link.emission != "5M00G7W"] == [*links_of(before)]
    more = len(group.assignments_mhz) * len(group.stations)
    assert len(links_of(after)) == len(links_of(before)) + more
    assert edited(after, (*GROUPS, 0), emissions=group.emissions) == before


def test_an_edit_of_a_group_moves_all_its_links_but_for_what_was_amended(project):
    project = edited(project, (*LINKS, 7, "downlink"), power_dbw=1.0)
    project = edited(project, (*LINKS, 0), name="Mine")
    emission = (*GROUPS, 1, "emissions", 0)
    moved = edited(project, emission, power_dbw=4.0)
    powers = [link.downlink.power_dbw for link in links_of(moved)]
    assert powers == [4, 4, 10, 10, 10, 10, 10, 1, 4, 10, 10]
    assert links_of(moved)[0].name == "Mine" and links_of(moved) != links_of(project)
    assert editing.with_values(project, [((*emission, "power_dbw"), 4.0)]) == moved
    assert edited(moved, emission, power_dbw=10.0) == project


def test_a_study_follows_its_link_through_edits_of_the_group(project):
    def link_after(path, **changes):
        return edited(project, path, **changes).studies[0].link

    assert link_after((*GROUPS, 1), assignments_mhz=(3775, 3855)) == "36M0G7W 3855 VSAT"
    assert link_after((*GROUPS, 1), assignments_mhz=(3775,)) == ""
    assert link_after((*GROUPS, 1), name="202") == NAMES[8]
    assert link_after(("networks", 0, "stations", 2), name="Terminal") == NAMES[8]
    assert link_after((*LINKS, 8), name="Mine") == "Mine"
    assert editing.removed(project, (*GROUPS, 1)).studies[0].link == ""
    assert [len(editing.studies_using(project, (*GROUPS, n))) for n in (0, 1)] == [0, 1]
    assert editing.removed(project, (*LINKS, 8)).studies[0].link == ""
    twice = editing.moved_first(*editing.duplicated(project, (*GROUPS, 1)))
    assert twice.studies[0].link == f"{NAMES[8]} (2)"
    with pytest.raises(InputError, match="is used by Filed ▸ 102"):
        editing.removed(project, ("networks", 0, "stations", 2))


def test_nothing_that_an_edit_sets_off_walks_the_links(monkeypatch):
    emissions = [GroupEmission(designator=f"{10 + n}M0G7W") for n in range(50)]
    group = Group(beam="Up", stations=[GroupStation(station="Hub", label="Hub")],
                  assignments_mhz=range(4000, 4050), emissions=emissions)  # fmt: skip
    network = filed_network([group.changed(name=str(n)) for n in range(8)])
    made, link = [], Filing.link
    monkeypatch.setattr(Filing, "link", lambda *given: made.append(1) or link(*given))
    monkeypatch.delattr(Layout, "name_all")
    study = AggregateStatisticsSettings(link="59M0G7W 4049 Hub (8)")
    project = first = Project(networks=[network], studies=[study])
    project = edited(project, (*LINKS, 17, "downlink"), power_dbw=1.0)
    project = edited(project, (*LINKS, 19_999), name="Last")
    project = editing.removed(editing.duplicated(project, (*LINKS, 5))[0], (*LINKS, 9))
    project = edited(project, (*GROUPS, 7, "emissions", 3), power_dbw=2.0)
    project = edited(project, (*GROUPS, 3), emissions=emissions[1:])
    project = edited(project, ("networks", 0, "stations", 0), name="Gateway")
    saved = project_to_bytes(project)
    assert project_from_bytes(saved) == project != first
    assert (
        len(saved)
        - len(project_to_bytes(first.changed(networks=(), studies=[study.changed(link="")])))
        < 25_000
    )
    columns = link_columns(project.network())
    assert (len(columns.names), columns.names[-2], project.studies[0].link) == (
        19_950,
        "Last",
        "Last",
    )
    assert len(made) < 60 and len(links_of(project).filing.layout._names) < 60


def test_a_group_of_too_many_links_is_refused_at_once(project):
    with pytest.raises(InputError, match="limit of 100,000 links"):
        edited(project, (*GROUPS, 0), assignments_mhz=(6000,) * 9999, emissions=({},) * 9999)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("links", [{"filed": [0, 11], "of": 12}], "written for 12 filed links"),
        ("links", [{"filed": [0, 12], "of": 11}], "entry 1 is neither"),
        ("links", [{"filed": [0, 2], "of": 11}] * 2, "listed twice"),
        (
            "links",
            [{"filed": 0, "of": 11, "changes": {"uplink": {"power_dbw": 99}}}],
            "Power: must",
        ),
        ("groups", [{"emissions": [["36M0G7W", 99, 0, None]]}], "row 1 ▸ Power: must be from"),
        ("groups", [{"emissions": [["36M0G7W", [], 0, None]]}], "Power: must be a number"),
        ("groups", [{"emissions": [["36M0G7W"]]}], "needs the values designator"),
    ],
)
def test_a_file_that_was_edited_wrongly_gets_its_cause(project, field, value, cause):
    contents = json.loads(project_to_bytes(project))
    contents["networks"][0][field] = value
    with pytest.raises(InputError, match=cause):
        project_from_bytes(json.dumps(contents).encode())


def test_the_saved_filing_of_format_2_gives_the_links_of_its_time():
    links = load_project(DATA / "format-2.offaxis").network("Filed").links
    assert [link.name for link in links] == [*NAMES[:4], *NAMES[5:], "Own"]
    assert [link.downlink.power_dbw for link in links[:3]] == [10, 3, 10]


def test_the_preview_counts_the_links_of_a_group_or_a_strap(project):
    project = editing.removed(project, (*LINKS, 0))
    paths = (*GROUPS, 0), (*GROUPS, 1), ("networks", 0, "straps", 0)
    assert [preview(project, path).summary for path in paths] == [
        f"It stands for {count}." for count in ("4 links", "7 links", "1 link")
    ]
