"""What a column may hold, and the headings by which it is known."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from coordination.formats.lists.grid import FULL_WIDTH
from coordination.project import Beam, Hop, Link, Network, Station
from coordination.project.fields import Spec, specs_of

Kind = Literal["satellites", "stations", "carriers", "pattern"]
KINDS: dict[Kind, str] = {
    "satellites": "Satellites",
    "stations": "Earth stations",
    "carriers": "Carriers",
    "pattern": "A measured pattern",
}
WAYS = ("uplink", "downlink")


@dataclass(frozen=True)
class Quantity:
    label: str
    spec: Spec
    headings: str
    """Separated by commas. The order of words, their case and the fillers do not matter."""


def _number(unit: str, low: float, high: float) -> Spec:
    return Spec("number", "", unit, low=low, high=high)


_TEXT = Spec("text", "")
_NETWORK, _STATION, _HOP, _LINK = map(specs_of, (Network, Station, Hop, Link))
_NETWORK_NAME = "network, satellite, satellite network, satname, operator, system"
_ORBIT = "satellite longitude, orbital position, orbital location, orbital slot, slot, orbit, " \
    "nominal longitude, long nom, orbital longitude, network longitude"  # fmt: skip
_DATE = Quantity("Date of protection", _TEXT, "protection date, priority date, d prot eff")
_DISH = {
    "latitude": Quantity(
        "Station latitude", _STATION["latitude_deg"], "latitude, station latitude"
    ),
    "longitude": Quantity(
        "Station longitude", _STATION["longitude_deg"], "longitude, station longitude"
    ),
    "height": Quantity(
        "Station height", _STATION["height_m"], "height, altitude, station height, station altitude"
    ),
    "diameter": Quantity(
        "Station diameter",
        _STATION["diameter_m"],
        "diameter, station diameter, station size, size, dish",
    ),
    "gain": Quantity("Station gain", _STATION["peak_gain_dbi"], "gain, station gain, peak gain"),
    "efficiency": Quantity("Efficiency", _STATION["efficiency"], "efficiency, station efficiency"),
    "pattern": Quantity(
        "Station pattern", _TEXT, "pattern, station pattern, radiation pattern, reference pattern"
    ),
    "noise": Quantity(
        "Station noise temperature",
        _STATION["noise_temperature_k"],
        "noise temperature, station noise temperature, system noise temperature, tsys, "
        "system temperature, noise t",
    ),
    "pointing_error": Quantity(
        "Station pointing error",
        _STATION["pointing_error_deg"],
        "pointing error, station pointing error",
    ),
}
HOP_QUANTITIES = {
    "frequency": Quantity("Frequency", _HOP["frequency_mhz"], "frequency"),
    "assigned_band": Quantity(
        "Assigned band", _HOP["assigned_band_mhz"], "assigned band, assigned bandwidth"
    ),
    "power": Quantity(
        "Power", _HOP["power_dbw"], "power, input power, transmit power, pep max, flange power"
    ),
    "eirp": Quantity(
        "EIRP",
        _number("dBW", -50, 120),
        "eirp, station eirp, satellite eirp, peak eirp, beam peak eirp",
    ),
    "density": Quantity(
        "Power density",
        _number("dBW/Hz", -150, 20),
        "power density, input power density, density, psd, pwr ds max, power spectral density, "
        "peak power density",
    ),
    "contour": Quantity("Contour", _number("dB", -40, 40), "contour, beam contour"),
    "station": Quantity("Station", _TEXT, "station, site, terminal"),
    "beam": Quantity("Beam", _TEXT, "beam, satellite beam"),
    "beam_gain": Quantity(
        "Beam gain", specs_of(Beam)["peak_gain_dbi"], "beam gain, satellite gain, beam peak gain"
    ),
    "polarisation": Quantity("Polarisation", _TEXT, "polarisation"),
    "own_ci": Quantity("Own C/I", _HOP["own_ci_db"], "own c i"),
    "loss": Quantity("Free-space loss", _number("dB", 150, 250), "free space loss, fsl"),
    "range": Quantity("Range", _number("km", 35_700, 41_700), "range, slant range"),
    "elevation": Quantity("Elevation", _number("°", 0, 90), "elevation, elevation angle"),
    **_DISH,
}
_CARRIERS = {
    "network": Quantity("Network", _TEXT, _NETWORK_NAME),
    "satellite_longitude": Quantity("Satellite longitude", _NETWORK["longitude_deg"], _ORBIT),
    "name": Quantity("Carrier", _TEXT, "carrier, name, link, id, carrier id, parameter"),
    "emission": Quantity(
        "Emission", _TEXT, "emission, emission designator, designator, design emi"
    ),
    "bandwidth": Quantity(
        "Bandwidth",
        _LINK["bandwidth_mhz"],
        "bandwidth, occupied bandwidth, necessary bandwidth, noise bandwidth",
    ),
    "direction": Quantity("Direction", _TEXT, "direction, path, uplink downlink, emi rcp"),
    "objective": Quantity(
        "C/N objective",
        _LINK["cn_objective_db"],
        "c n objective, required c n, c n target, c n threshold, c to n objective",
    ),
    "total_objective": Quantity(
        "Required C/(N+I)", _LINK["cn_objective_db"], "required c n i, c n i objective"
    ),
    "agreed_ci": Quantity("Agreed C/I", _LINK["required_ci_db"], "agreed c i, required c i"),
    "alternative_group": Quantity("Alternative group", _TEXT, "alternative group"),
    "protection_date": _DATE,
    "satellite_g_over_t": Quantity(
        "Satellite G/T",
        _number("dB/K", -40, 50),
        "satellite g t, satellite g t toward station, uplink g t, uplink satellite g t, beam g t",
    ),
    "satellite_noise": Quantity(
        "Satellite noise temperature",
        _STATION["noise_temperature_k"],
        "satellite noise temperature, uplink noise temperature, uplink satellite noise temperature",
    ),
    "station_g_over_t": Quantity(
        "Station G/T", _number("dB/K", -40, 70), "station g t, downlink g t, downlink station g t"
    ),
    "downlink_eirp": Quantity("Downlink EIRP", HOP_QUANTITIES["eirp"].spec, "satellite eirp"),
    "uplink_eirp": Quantity("Uplink EIRP", HOP_QUANTITIES["eirp"].spec, "station eirp"),
    "downlink_contour": Quantity(
        "Downlink contour", HOP_QUANTITIES["contour"].spec, "contour eirp, contour that eirp"
    ),
}


def _with_directions() -> dict[str, Quantity]:
    """Each quantity of a hop, for the uplink, for the downlink, and for whichever there is."""
    found = dict(_CARRIERS)
    for way in WAYS:
        for key, plain in HOP_QUANTITIES.items():
            if (way, key) == ("uplink", "noise"):
                continue
            headings = [f"{way} {heading}" for heading in plain.headings.split(",")]
            if key == "frequency":
                headings.append(way)
            if special := found.get(f"{way}_{key}"):
                headings.append(special.headings)
            keeps_case = plain.label.startswith("EIRP")
            label = plain.label if keeps_case else plain.label[0].lower() + plain.label[1:]
            found[f"{way}_{key}"] = Quantity(
                f"{way.capitalize()} {label}", plain.spec, ",".join(headings)
            )
    return found | HOP_QUANTITIES


QUANTITIES: dict[Kind, dict[str, Quantity]] = {
    "satellites": {
        "name": Quantity("Network", _TEXT, f"name, official satellite, {_NETWORK_NAME}"),
        "longitude": Quantity(
            "Longitude", _NETWORK["longitude_deg"], f"longitude, longitude geo, position, {_ORBIT}"
        ),
        "station_keeping": Quantity(
            "Station keeping",
            _NETWORK["station_keeping_deg"],
            "station keeping, stationkeeping, longitude tolerance, tolerance",
        ),
        "inclination": Quantity("Inclination", _NETWORK["inclination_deg"], "inclination"),
        "protection_date": _DATE,
        "administration": Quantity(
            "Administration", _TEXT, "administration, itu administration, adm, country"
        ),
        "norad": Quantity("NORAD number", _TEXT, "norad, norad id, norad number, norad cat id"),
        "orbit_class": Quantity("Class of orbit", _TEXT, "class orbit"),
        "notes": Quantity("Notes", _TEXT, "notes, comments, remarks, planned or non planned"),
    },
    "stations": {
        "network": _CARRIERS["network"],
        "satellite_longitude": _CARRIERS["satellite_longitude"],
        "name": Quantity("Station", _TEXT, "station, name, site, terminal, location, stn"),
        **_DISH,
    },
    "carriers": _with_directions(),
    "pattern": {
        "angle": Quantity(
            "Off-axis angle",
            _number("°", -360, 360),
            "angle, off axis angle, off axis, offaxis, theta, phi, θ, φ, azimuth, az",
        ),
        "gain": Quantity(
            "Gain",
            _number("dB", -200, 120),
            "gain, relative gain, level, amplitude, co polar, copolar, co polar gain, "
            "co polarisation, eirp density, eirp psd, off axis eirp density",
        ),
    },
}

_SYNONYMS = {
    word: usual
    for usual, words in {
        "uplink": "up ul",
        "downlink": "down dl dn",
        "frequency": "freq",
        "bandwidth": "bw",
        "latitude": "lat",
        "longitude": "lon lng long",
        "polarisation": "pol polarization",
        "diameter": "diam dia",
        "temperature": "temp",
        "satellite": "sat",
        "station": "es",
        "power": "pwr",
        "required": "req",
    }.items()
    for word in words.split()
}
_FILLERS = {"earth", "antenna", "per", "to", "into", "of", "the", "centre", "center", "at", "in"}
_WEAK_WORDS = ({"name"}, {"carrier"}, {"dish"}, {"name", "carrier"})
_JOINED = {"u l": "ul", "d l": "dl", "e s": "es", "e i r p": "eirp", "up link": "uplink",
           "down link": "downlink", "band width": "bandwidth"}  # fmt: skip
_JOINABLE = re.compile(rf"\b({'|'.join(_JOINED)})\b")
_UNIT = (
    r"[kmg]?hz|db\(?[wm]\s?/\s?[0-9]{0,2}\s?[km]?hz\)?|db[wmid]?|db/k|[km]?w|[ckm]?m|ft|k|%"
    r"|(?:°|º|deg|degs|degrees?)\s?(?:[nsew]|north|south|east|west)?"
)
_UNIT_AT_END = re.compile(
    rf"(?:[(\[]\s*({_UNIT})\s*[)\]]|[\s_,/]({_UNIT})|([°º][nsew]?))[\s:*]*$", re.I
)
_DEGREES_KELVIN = re.compile(r"(?:[°º]|deg)\s?K\b|kelvin", re.IGNORECASE)
_WHOLE_UNIT = re.compile(rf"[(\[]?\s*({_UNIT})\s*[)\]]?", re.IGNORECASE)


class Heading(NamedTuple):
    words: frozenset[str]
    unit: str


def _words(text: str) -> frozenset[str]:
    text = unicodedata.normalize("NFKC", text).casefold()
    text = _JOINABLE.sub(lambda found: _JOINED[found[0]], " ".join(re.findall(r"[^\W_]+", text)))
    return frozenset(_SYNONYMS.get(word, word) for word in text.split()) - _FILLERS


def unit_in(cell: str) -> str:
    """The unit, if that is all that a cell holds."""
    found = _WHOLE_UNIT.fullmatch(_DEGREES_KELVIN.sub("K", cell[:40]))
    return found[1] if found else ""


@lru_cache(maxsize=4096)
def parse_heading(text: str) -> Heading:
    text = _DEGREES_KELVIN.sub("K", text[:200].translate(FULL_WIDTH).lstrip("# "))
    found = _UNIT_AT_END.search(text)
    words = text[: found.start()] if found else text
    unit = next(filter(None, found.groups())) if found else ""
    return Heading(_words(words), unit)


def _index(quantities: dict[str, Quantity]) -> dict[frozenset[str], str]:
    index: dict[frozenset[str], str] = {}
    for key, quantity in quantities.items():
        for heading in (*quantity.headings.split(","), quantity.label):
            index.setdefault(_words(heading), key)
    return index


_INDEX = {kind: _index(quantities) for kind, quantities in QUANTITIES.items()}
# What a heading means in a table of carriers, where its unit says more than its words.
_DENSITY_OF = {"power": "density", "uplink_power": "uplink_density",
               "downlink_power": "downlink_density"}  # fmt: skip


def quantity_of(heading: str, kind: Kind) -> str:
    """The key of the quantity that a heading names, or ""."""
    if len(heading) > 200:
        return ""
    words, unit = parse_heading(heading)
    if kind == "pattern" and not words and unit:
        return "gain" if unit.lower().startswith("db") else ""
    index = _INDEX[kind]
    for trial in (words, *(words - weak for weak in _WEAK_WORDS), _words(heading)):
        if key := index.get(trial):
            return _DENSITY_OF.get(key, key) if unit.lower().endswith(("hz", "hz)")) else key
    return ""
