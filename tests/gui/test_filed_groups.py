"""A filing in the window: its groups are edited as filed, and its links follow."""

import json

from coordination.project import Project
from coordination.project.storage import project_to_bytes
from tests.project.filings import filed_network

NETWORK = "networks", 0


def test_a_group_is_edited_in_its_form_and_the_tree_follows(app):
    app.open(Project(networks=[filed_network()]))
    app.select(*NETWORK, "links", 7)
    app.type("downlink.power_dbw", "3")
    app.select(*NETWORK, "groups", 1)
    app.type("assignments_mhz", "3775; 3855")
    link = app.project.network().links[7]
    assert (link.downlink.frequency_mhz, link.downlink.power_dbw) == (3855, 3)
    assert app.window.tree.node((*NETWORK, "links", 7)).text(0) == "36M0G7W 3855 Hub"
    app.select(*NETWORK, "straps", 0)
    app.window.menus.items.delete()
    assert {link.path for link in app.project.network().links} == {"uplink", "downlink"}


def test_opening_an_older_file_tells_which_results_may_move(app, tmp_path):
    network = filed_network([], [], notes="ITU notice 7.")
    contents = json.loads(project_to_bytes(Project(networks=[network]))) | {"format_version": 1}
    (tmp_path / "old.offaxis").write_text(json.dumps(contents))
    assert app.window.menus.files.open(tmp_path / "old.offaxis")
    assert "Import the filing of “Filed” again" in app.questions[-1]
