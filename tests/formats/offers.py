"""The meeting with an offer to East 1 that has a condition of every kind."""

from coordination.project import Agreement, Condition
from coordination.project.settings import settings_type
from coordination.studies import run_study

THEM = "East 1"


def offer(name="Offer of 3 March", **more):
    terms = [
        {"kind": "downlink_density", "party": THEM, "eirp_density_dbw_hz": -23.5},
        {"kind": "uplink_density", "party": "Ours", "power_density_dbw_hz": -53.0},
        {"kind": "transmitting_dish", "party": THEM, "diameter_m": 3.7, "beams": ["South"]},
        {"kind": "not_used", "party": THEM, "links": ["T2 2M00G7W"]},
        {"kind": "protected_dish", "party": "Ours", "diameter_m": 1.8, "beams": ["Andes"]},
        {"kind": "required_ci", "party": THEM, "required_ci_db": 15.0, "beams": ["North"]},
        {"kind": "accepted_shortfall", "party": "Ours", "shortfall_db": 4.0, "beams": ["South"]},
        {"kind": "isolation", "party": "Ours", "isolation_db": 3.0},
    ]
    conditions = [Condition(name=f"SECRET lever {n}", **each) for n, each in enumerate(terms)]
    return Agreement(name=name, network="Ours", neighbour=THEM, conditions=conditions, **more)


def margins_db(project, title, column="Margin", neighbour=THEM):
    """From Carrier pairs, by victim and interferer."""
    result = run_study(project, settings_type("carrier_pairs")(neighbour=neighbour))
    table = result.table(title)
    keys = zip(table.column("Victim"), table.column("Interferer"), strict=True)
    return dict(zip(keys, map(float, table.column(column)), strict=True))
