"""What the user edits, and its file."""

from coordination.project.agreements import Agreement, Condition
from coordination.project.areas import ServiceArea, Vertex
from coordination.project.beams import Beam
from coordination.project.constellations import Constellation
from coordination.project.editing import edited
from coordination.project.examples import example_names, load_example
from coordination.project.model import Project
from coordination.project.negotiation import under_agreement
from coordination.project.network import Hop, Link, Network, Station
from coordination.project.patterns import BeamPattern, GainPoint, GainTable, StationPattern
from coordination.project.rules import Rules
from coordination.project.storage import load_project, save_project

__all__ = [
    "Agreement",
    "Beam",
    "BeamPattern",
    "Condition",
    "Constellation",
    "GainPoint",
    "GainTable",
    "Hop",
    "Link",
    "Network",
    "Project",
    "Rules",
    "ServiceArea",
    "Station",
    "StationPattern",
    "Vertex",
    "edited",
    "example_names",
    "load_example",
    "load_project",
    "save_project",
    "under_agreement",
]
