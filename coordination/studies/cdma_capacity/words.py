"""What the CDMA study's parts and units are called on screen."""

from coordination.project.settings.cdma_capacity import POWER_UNIT
from coordination.results.rewording import Words

VARIANCE_UNIT = f"{POWER_UNIT}²"
LENGTH_UNIT = "half spacings"

_ONE = "1 is the nominal received power of one voice user: PV in Santos (1999)."
WORDS = {
    "PV": Words(POWER_UNIT, _ONE),
    "PV²": Words(VARIANCE_UNIT, _ONE),
    "inradii": Words(LENGTH_UNIT, "Adjacent stations are 2 apart."),
    "Mean aimed at": Words("Mean interference aimed at", "Ifix in Santos (1999), 2.11."),
    "Quota": Words(tip="The voice users that each cell may carry: nmax in Santos (1999)."),
    "Far-cell EH": Words(
        "Mean over path gain",
        "A cell's mean over its average path gain: EH in Santos (1999), Table 3.3.",
    ),
    "Far-cell σH²": Words(
        "Variance over path gain²",
        "A cell's variance over its average squared path gain: σH² in Santos (1999), Table 3.3.",
    ),
    "Outage, corrected rule": Words("Outage, variance as power²", "This is the right one."),
    "Outage, thesis's rule": Words(
        "Outage, variance as power", "A known error, which the figures of Santos (1999) have."
    ),
    "Rings": Words(
        tip="What one user puts into each ring of stations. Santos (1999), Tables 3.2 and 3.5."
    ),
    "By serving station": Words(
        tip="What its own cell's station receives from one user who is always on, by the station "
        "that serves the user. Santos (1999), Table 3.1."
    ),
    "Number in the source": Words(tip="As Santos (1999) numbers the stations in Figure 3.1."),
    "Terms": Words(tip="G, m and v in Santos (1999), 2.9 and 3.24 to 3.28."),
}
