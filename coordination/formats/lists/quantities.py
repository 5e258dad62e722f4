"""What a column may hold, and the headings by which it is known."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from coordination.formats.lists.headings import WAYS, directed, parse_heading, unit_in
from coordination.formats.lists.words import WEAK_WORDS, words_of
from coordination.project import Beam, Hop, Link, Network, ServiceArea, Station
from coordination.project.fields import Spec, specs_of
from coordination.project.typed_units import compass_of, unit_named

Kind = Literal["satellites", "beams", "areas", "stations", "carriers", "pattern", "series"]
KINDS: dict[Kind, str] = {
    "satellites": "Satellites",
    "beams": "Beams",
    "areas": "Service areas",
    "stations": "Earth stations",
    "carriers": "Carriers",
    "pattern": "A measured pattern",
    "series": "A measured series",
}
TAG = "tag"
PARTS_OF_A_VALUE = {
    "hemisphere": "E/W or N/S of a neighbour",
    "minutes": "Minutes of a neighbour",
    "seconds": "Seconds of a neighbour",
    "unit": "Unit of a neighbour",
}


@dataclass(frozen=True)
class Quantity:
    label: str
    spec: Spec
    headings: str
    """Separated by commas. The order of words, their case and the fillers do not matter.
    Those after a semicolon give way to a column that has one of the others."""


def _number(unit: str, low: float, high: float) -> Spec:
    return Spec("number", "", unit, low=low, high=high)


_TEXT = Spec("text", "")
_NETWORK, _STATION, _HOP, _LINK, _BEAM, _AREA = map(
    specs_of, (Network, Station, Hop, Link, Beam, ServiceArea)
)
_EIRP, _G_OVER_T = _number("dBW", -50, 120), _number("dB/K", -40, 70)
_NETWORK_NAME = "network, satellite, satellite network, satname; operator, system"
_ORBIT = "satellite longitude, orbital position, orbital location, orbital slot, slot, orbit, " \
    "orbital longitude, network longitude, satellite position, satellite location, orbit " \
    "position, orbit location, satellite orbital position, satellite orbital location, " \
    "nominal longitude, gso longitude, longitude geo, position"  # fmt: skip
_DATE = Quantity("Date of protection", _TEXT, "protection date, priority date, d prot eff")
_KEEPING = {
    "station_keeping": Quantity(
        "Station keeping",
        _NETWORK["station_keeping_deg"],
        "stationkeeping, longitude tolerance, stationkeeping tolerance, satellite stationkeeping; "
        "tolerance",
    ),
    "inclination": Quantity(
        "Inclination",
        _number("°", 0, 180),
        "inclination, orbital inclination, orbit inclination, satellite inclination",
    ),
}
_OF_A_NETWORK = {
    "network": Quantity("Network", _TEXT, _NETWORK_NAME),
    "satellite_longitude": Quantity("Satellite longitude", _NETWORK["longitude_deg"], _ORBIT),
    **_KEEPING,
}
_NOISE = "noise temperature, system noise temperature, tsys, system temperature, noise t, t system"


def _of_a_station(headings: str) -> str:
    return ",".join(
        f"{owner} {each}" for each in headings.split(",") for owner in ("", "station", "terminal")
    )


DISH = {
    "latitude": Quantity(
        "Station latitude", _STATION["latitude_deg"], _of_a_station("latitude") + ", site latitude"
    ),
    "longitude": Quantity(
        "Station longitude",
        _STATION["longitude_deg"],
        _of_a_station("longitude") + ", site longitude",
    ),
    "coordinates": Quantity(
        "Station coordinates",
        _TEXT,
        _of_a_station("coordinates, latitude longitude, coordenadas, coordonnees"),
    ),
    "area": Quantity("Anywhere in", _TEXT, _of_a_station("anywhere, service area")),
    "height": Quantity("Station height", _STATION["height_m"], _of_a_station("height, altitude")),
    "diameter": Quantity(
        "Station diameter",
        _STATION["diameter_m"],
        _of_a_station("diameter, size, reflector diameter") + ", dish",
    ),
    "gain": Quantity("Station gain", _STATION["peak_gain_dbi"], _of_a_station("gain")),
    "efficiency": Quantity(
        "Efficiency", _STATION["efficiency"], _of_a_station("efficiency, diameter efficiency")
    ),
    "pattern": Quantity(
        "Station pattern",
        _TEXT,
        _of_a_station("pattern, radiation pattern, reference pattern, sidelobe pattern"),
    ),
    "noise": Quantity(
        "Station noise temperature", _STATION["noise_temperature_k"], _of_a_station(_NOISE)
    ),
    "pointing_error": Quantity(
        "Station pointing error", _STATION["pointing_error_deg"], _of_a_station("pointing error")
    ),
}
HOP_QUANTITIES = {
    "frequency": Quantity(
        "Frequency",
        _HOP["frequency_mhz"],
        "frequency, fc, assigned frequency, frequency range; satellite frequency, "
        "transponder frequency, station frequency",
    ),
    "start_frequency": Quantity(
        "Start frequency", _HOP["frequency_mhz"], "start frequency, start frequency edge, fmin"
    ),
    "stop_frequency": Quantity(
        "Stop frequency",
        _HOP["frequency_mhz"],
        "stop frequency, max frequency, stop frequency edge, fmax",
    ),
    "assigned_band": Quantity(
        "Assigned band", _HOP["assigned_band_mhz"], "assigned band, assigned bandwidth"
    ),
    "power": Quantity(
        "Power",
        _HOP["power_dbw"],
        "power, input power, pep max, flange power, flange input power, feed power, "
        "power entrada, power entree",
    ),
    "amplifier_power": Quantity(
        "Amplifier power",
        _HOP["power_dbw"],
        "amplifier power, hpa power, hpa output power, hpa output, buc power, transmitter power, "
        "sspa power, twta power",
    ),
    "feed_loss": Quantity(
        "Feed loss",
        _number("dB", -30, 30),
        "feed loss, feeder loss, waveguide loss, line loss, output loss, ifl loss, cable loss",
    ),
    "back_off": Quantity(
        "Output back-off", _number("dB", -60, 60), "output backoff, backoff, obo, hpa backoff"
    ),
    "eirp": Quantity("EIRP", _EIRP, "eirp, beam eirp"),
    "saturated_eirp": Quantity(
        "Saturated EIRP", _EIRP, "saturated eirp, saturation eirp, saturated transponder eirp"
    ),
    "density": Quantity(
        "Power density",
        _number("dBW/Hz", -150, 20),
        "power density, input power density, input density, density, pwr ds max, flange density, "
        "flange power density",
    ),
    "eirp_density": Quantity("EIRP density", _number("dBW/Hz", -120, 80), "eirp density"),
    "contour": Quantity("Contour", _number("dB", -40, 40), "contour, beam contour"),
    "station": Quantity("Station", _TEXT, "station, terminal, station id; site, station type"),
    "beam": Quantity("Beam", _TEXT, "beam, satellite beam, beam id"),
    "beam_gain": Quantity(
        "Beam gain", _BEAM["peak_gain_dbi"], "beam gain, satellite gain, satellite beam gain"
    ),
    "polarisation": Quantity(
        "Polarisation", _TEXT, "polarisation; satellite polarisation, station polarisation"
    ),
    "own_ci": Quantity("Own C/I", _HOP["own_ci_db"], "own c i"),
    "loss": Quantity(
        "Free-space loss",
        _number("dB", 150, 250),
        "free space loss, fsl, fspl, free space path loss; path loss",
    ),
    "range": Quantity("Range", _number("km", 35_700, 41_700), "range, slant range"),
    "elevation": Quantity(
        "Elevation", _number("°", 0, 90), _of_a_station("elevation, elevation angle")
    ),
    **DISH,
}
_WHOLE_LINK = {
    **_OF_A_NETWORK,
    "name": Quantity("Carrier", _TEXT, "carrier, carrier id; name, link, id, link id"),
    "emission": Quantity(
        "Emission",
        _TEXT,
        "emission, emission designator, designator, design emi, emission code, itu designator",
    ),
    "bandwidth": Quantity(
        "Bandwidth",
        _LINK["bandwidth_mhz"],
        "bandwidth, occupied bandwidth, necessary bandwidth, required bandwidth, obw; "
        "noise bandwidth, allocated bandwidth",
    ),
    "reference_bandwidth": Quantity("Reference bandwidth", _LINK["bandwidth_mhz"], ""),
    "symbol_rate": Quantity("Symbol rate", _number("Msps", 1e-6, 5000), "symbol rate, sr, rs"),
    "roll_off": Quantity("Roll-off", _number("", 0, 100), "rolloff, alpha, α"),
}
_CARRIERS = {
    **_WHOLE_LINK,
    "direction": Quantity("Direction", _TEXT, "direction, path, uplink downlink, emi rcp, tx rx"),
    "objective": Quantity(
        "C/N objective",
        _LINK["cn_objective_db"],
        "c n objective, required c n, c n target, c n threshold, start c n, required start c n",
    ),
    "total_objective": Quantity(
        "Required C/(N+I)",
        _LINK["cn_objective_db"],
        "required c n i, c n i objective, c n i target, c n i threshold",
    ),
    "agreed_ci": Quantity("Agreed C/I", _LINK["required_ci_db"], "agreed c i, required c i"),
    "alternative_group": Quantity("Alternative group", _TEXT, "alternative group"),
    "on_air": Quantity("On the air", _TEXT, "on air"),
    "protection_date": _DATE,
    "satellite_g_over_t": Quantity(
        "Satellite G/T",
        _number("dB/K", -40, 50),
        "satellite g t, satellite g t toward station, uplink g t, uplink satellite g t, beam g t, "
        "uplink beam g t, transponder g t",
    ),
    "satellite_noise": Quantity(
        "Satellite noise temperature",
        _STATION["noise_temperature_k"],
        ",".join(
            f"{owner} {each}"
            for each in _NOISE.split(",")
            for owner in ("satellite", "uplink", "uplink satellite")
        ),
    ),
    "station_g_over_t": Quantity(
        "Station G/T",
        _G_OVER_T,
        "station g t, terminal g t," + _of_a_station("downlink g t"),
    ),
    "g_over_t": Quantity("G/T", _G_OVER_T, "g t"),
}
# What only one end of a link does, so that naming the end gives the direction.
_SENT = ("eirp", "eirp_density", "saturated_eirp", "power", "density", "amplifier_power")
_SENDERS = {"uplink": ("station", "terminal"), "downlink": ("satellite",)}


def _with_directions() -> dict[str, Quantity]:
    """Each quantity of a hop, for the uplink, for the downlink, and for whichever there is."""
    found = dict(_CARRIERS)
    for way in WAYS:
        for key, plain in HOP_QUANTITIES.items():
            if (way, key) == ("uplink", "noise"):
                continue
            strong, _, weak = (part.split(",") for part in plain.headings.partition(";"))
            headings = [f"{way} {heading}" for heading in strong]
            if key in _SENT:
                ends = [f"{end} {heading}" for end in _SENDERS[way] for heading in strong]
                headings += [*ends, *(f"{way} {each}" for each in ends)]
            if (way, key) == ("downlink", "contour"):
                headings += ["contour eirp", "contour that eirp"]
            rest = [f"{way} {each}" for each in weak if each] + [way] * (key == "frequency")
            keeps_case = plain.label.startswith("EIRP")
            label = plain.label if keeps_case else plain.label[0].lower() + plain.label[1:]
            found[f"{way}_{key}"] = Quantity(
                f"{way.capitalize()} {label}", plain.spec, f"{','.join(headings)};{','.join(rest)}"
            )
    return found | HOP_QUANTITIES


def _declared(specs: dict[str, Spec], **headings: str) -> dict[str, Quantity]:
    """Fields of an item, known by their labels and by these other headings."""
    return {name: Quantity(specs[name].label, specs[name], more) for name, more in headings.items()}


QUANTITIES: dict[Kind, dict[str, Quantity]] = {
    "satellites": {
        "name": Quantity("Network", _TEXT, f"name, {_NETWORK_NAME}"),
        "longitude": Quantity(
            "Longitude", _NETWORK["longitude_deg"], f"longitude, {_ORBIT}; location"
        ),
        **_KEEPING,
        "protection_date": _DATE,
        "administration": Quantity(
            "Administration", _TEXT, "administration, itu administration, adm; country"
        ),
        "norad": Quantity("NORAD number", _TEXT, "norad, norad id, norad number, norad cat id"),
        "orbit_class": Quantity(
            "Class of orbit", _TEXT, "class orbit, orbit regime; orbit type, tipo orbit"
        ),
        "notes": Quantity("Notes", _TEXT, "notes, planned or non planned"),
    },
    "beams": {
        **_OF_A_NETWORK,
        "name": Quantity("Beam", _TEXT, "beam, beam id; name"),
        **_declared(
            _BEAM,
            aim_latitude_deg="latitude, boresight latitude, beam latitude, aim point latitude",
            aim_longitude_deg="longitude, boresight longitude, beam longitude, aim point longitude",
            beamwidth_deg="major beamwidth, major axis, 3 db beamwidth, half power beamwidth",
            minor_beamwidth_deg="minor axis",
            orientation_deg="orientation angle",
            peak_gain_dbi="gain, beam gain",
            noise_temperature_k=_NOISE,
            pointing_error_deg="pointing accuracy",
            pattern="beam pattern",
        ),
        "g_over_t": Quantity("G/T", _G_OVER_T, "g t, beam g t, satellite g t"),
    },
    "areas": {
        **_OF_A_NETWORK,
        "name": Quantity("Service area", _TEXT, "service area, area; name"),
        **_declared(
            _AREA,
            south_deg="south limit, south edge, start latitude",
            north_deg="north limit, north edge, max latitude",
            west_deg="west limit, west edge, start longitude",
            east_deg="east limit, east edge, max longitude",
            radius_km="radius",
            beam="beam",
            contour_db="contour",
            countries="country",
            min_elevation_deg="elevation",
        ),
        "latitude": Quantity("Latitude", _STATION["latitude_deg"], "vertex latitude"),
        "longitude": Quantity("Longitude", _STATION["longitude_deg"], "vertex longitude"),
    },
    "stations": {
        **_OF_A_NETWORK,
        "name": Quantity(
            "Station", _TEXT, "station, terminal, station id; name, site, location, city"
        ),
        **DISH,
        "g_over_t": Quantity("G/T", _G_OVER_T, _of_a_station("g t")),
        "frequency": Quantity("Frequency of the G/T", _HOP["frequency_mhz"], ""),
    },
    "carriers": _with_directions(),
    "pattern": {
        "angle": Quantity(
            "Off-axis angle",
            _number("°", -360, 360),
            "angle, offaxis angle, offaxis, offset, offset angle, scan angle, theta, θ, phi, φ, "
            "azimuth, azimuth angle, elevation, elevation angle, el, theta angle, phi angle",
        ),
        "gain": Quantity(
            "Gain",
            _number("dB", -200, 200),
            "gain, relative gain, level, relative level, amplitude, relative amplitude, magnitude, "
            "copolar, copolar gain, copolar level, power, relative power, rx power, rx level, "
            "realized gain, total gain, eirp density, offaxis eirp density",
        ),
        "attenuation": Quantity(
            "Attenuation",
            _number("dB", -200, 200),
            "attenuation, relative attenuation, loss, discrimination, suppression, rejection, "
            "below, db below, level below, gain below",
        ),
        "cut": Quantity("Cut", _TEXT, "cut, plane, cut angle, corte, coupe, plano, plan"),
    },
    "series": {
        "time": Quantity(
            "Time",
            _TEXT,
            "time, timestamp, date time, datetime, utc, time utc, elapsed time, elapsed, t, epoch",
        ),
        "date": Quantity("Date", _TEXT, "date, day"),
        "i_over_n": Quantity("i/N", _number("dB", -1000, 100), "i n, i0 n0, io no"),
        "level": Quantity(
            "Received level",
            _number("dB", -300, 300),
            "level, rx level, signal level, signal, rssi, rx power, power, beacon, beacon level, "
            "relative level, amplitude, rx signal level; c n, c n0, es n0, snr",
        ),
        "fade": Quantity("Fade", _number("dB", -300, 300), "fade, fade depth, attenuation"),
    },
}


class Match(NamedTuple):
    key: str
    looseness: int
    """Of two columns for one quantity, the less loose is meant."""


def _index(quantities: dict[str, Quantity]) -> dict[frozenset[str], Match]:
    index: dict[frozenset[str], Match] = {}
    for looseness in (0, 1):
        for key, quantity in quantities.items():
            listed = f"{quantity.label},{quantity.headings};".split(";")[looseness]
            for heading in filter(str.strip, listed.split(",")):
                index.setdefault(words_of(heading), Match(key, looseness))
    return index


_INDEX = {kind: _index(quantities) for kind, quantities in QUANTITIES.items()}
# Where a column's unit says more than its words. "" stands for a heading with no other word.
_BY_UNIT = {
    ("power", "density"): "density",
    ("eirp", "density"): "eirp_density",
    ("bandwidth", "symbol rate"): "symbol_rate",
    ("elevation", "length"): "height",
    ("range", "frequency"): "frequency",
    ("network", "angle"): "satellite_longitude",
    **{(key, "length"): "diameter" for key in ("", "station")},
    **{(key, "level"): "gain" for key in ("", "station", "diameter")},
    ("", "angle"): "angle",
}
_NO_MATCH = Match("", 9)


def _looked_up(words: frozenset[str], kind: Kind) -> Match:
    index, weak = _INDEX[kind], words & WEAK_WORDS
    trials = [words, *(words - {each} for each in sorted(weak, reverse=True)), words - weak]
    for trial in trials:
        if found := index.get(trial):
            # "Carrier frequency" is the frequency, but "Max frequency" gives way to one.
            is_plain = not (words - trial) & {"max", "peak", "typical", "nominal", "approx"}
            return found if is_plain else Match(found.key, found.looseness + 1)
    return _NO_MATCH


@lru_cache(maxsize=16_384)
def match_of(heading: str, kind: Kind, unit: str = "", *, from_satellite: bool = False) -> Match:
    """The quantity that a heading names. `unit` is the column's, if the heading has none."""
    if len(heading) > 200 or (kind != "pattern" and unit_in(heading) and not compass_of(heading)):
        return _NO_MATCH
    words, own_unit = parse_heading(heading)
    found = _matched(words, kind, from_satellite)
    if not found.key and "emission" in words:  # "Fréquence d'émission".
        found = _matched(words - {"emission"} | {"tx"}, kind, from_satellite)
    if (known := unit_named(unit or own_unit or "?")) is None:
        return found
    if not found.key and known.quantity == "frequency":  # "Start (MHz)".
        found = _matched(words | {"frequency"}, kind, from_satellite)
    way = next((f"{each}_" for each in WAYS if found.key.startswith(each)), "")
    key, bare = found.key.removeprefix(way) or "?", not directed(words) - {*WAYS} - WEAK_WORDS
    if bare and key != "diameter":
        # "Uplink (dB)" may be anything; only an antenna is in dBi.
        is_clear = known.quantity != "level" or kind == "pattern" or "i" in (unit or own_unit)
        key = "" if is_clear else "?"
    if kind == "stations" and key == "name":
        key = "station"
    other = way + _BY_UNIT.get((key, known.quantity), "?")
    return Match(other, 0) if other in QUANTITIES[kind] else found


def _matched(words: frozenset[str], kind: Kind, from_satellite: bool) -> Match:
    if kind in ("pattern", "series"):
        return _looked_up(words, kind)
    words = directed(words, from_satellite=from_satellite)
    found, rest = _looked_up(words, kind), words - set(WAYS)
    if found.key or not rest or rest == words:
        return found
    # What holds for a whole link, or for a station in a list of stations, needs no direction.
    plain = _looked_up(rest, kind)
    holds = plain.key in _WHOLE_LINK if kind == "carriers" else kind in ("stations", "beams")
    return plain if holds else _NO_MATCH


def quantity_of(heading: str, kind: Kind) -> str:
    """The key of the quantity that a heading names, or ""."""
    return match_of(heading, kind).key
