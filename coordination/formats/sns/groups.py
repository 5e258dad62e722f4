"""The groups and straps of one network's notices, as a project's items."""

from collections.abc import Iterator, Sequence
from math import log10
from typing import Any

from coordination.errors import InputError
from coordination.formats.access import Row
from coordination.formats.reading import build
from coordination.formats.remarks import Remarks
from coordination.formats.sns.antennas import Antennas, Patterns
from coordination.formats.sns.details import Details
from coordination.formats.sns.emissions import Emissions, extremes, fits
from coordination.formats.sns.listing import GroupHead, Notice, frequency_mhz
from coordination.formats.sns.options import SnsOptions
from coordination.formats.sns.supplied import Supplied
from coordination.project import Beam, Station
from coordination.project.groups import Group, GroupStation, Strap, StrapNoise
from coordination.project.naming import Names

_POLARISATIONS = {"H": "H", "V": "V", "CR": "RHCP", "CL": "LHCP"}
# Classes of station, Table 3 of the Preface to the BR IFIC. Of several, the first here counts.
_SERVICES = {
    "fixed": {"EC"},
    "broadcasting": {"EV", "EB"},
    "mobile": {"EI", "EG", "EJ", "EU", "E5", "E6"},
}
_OBJECTIVES_ALLOW_FROM = "2005-01-01"
_APPENDIX_30B_MHZ = (4500, 4800), (6725, 7025), (10_700, 10_950), (11_200, 11_450), (12_750, 13_250)


class GroupReader:
    """Reads one network, which is one notice unless the user has ticked several of it."""

    def __init__(
        self,
        notices: Sequence[Notice],
        details: Details,
        patterns: Patterns,
        emissions: Emissions,
        options: SnsOptions,
        remarks: Remarks,
    ) -> None:
        self.antennas = Antennas(notices[0], details, patterns, remarks)
        self._notices, self._details, self._emissions = notices, details, emissions
        self._options, self.remarks = options, remarks
        self._names = Names()
        self._rows: dict[tuple[str, str], GroupStation] = {}
        self.straps = tuple(self._straps()) if options.use_straps else ()

    def group(self, notice: Notice, head: GroupHead) -> Group | None:
        """None, with a remark, if it is left out."""
        label = f"{notice.title} group {head.grp_id}"
        if not self._options.in_dates(head.date):
            self.remarks.skip("Outside the dates", label)
        elif not self._options.takes_group(head) and not self.straps:
            self.remarks.skip("Outside the band", label)
        elif head.is_unfavourable and self._options.unfavourable == "leave_out":
            self.remarks.skip("The Bureau's finding is unfavourable", label)
        else:
            try:
                return self._usable(notice, head, label)
            except InputError as error:
                self.remarks.skip(f"A group is left out, as {str(error).rstrip('.')}", label)
        return None

    def _usable(self, notice: Notice, head: GroupHead, label: str) -> Group:
        centres_mhz = self._centres_mhz(head, label)
        if not fits("assigned_band_mhz", head.assigned_mhz or 1):
            raise InputError("its bandwidth is above 100 GHz")
        supplied = Supplied()
        width_mhz = head.assigned_mhz or _plan_width_mhz(notice, centres_mhz[0])
        rows = self._details.emissions.get(head.grp_id, ())
        emissions = self._emissions.of_group(rows, width_mhz, label, self.remarks, supplied)
        if not emissions:
            raise InputError("it has no usable emission")
        beam = self.antennas.beam(notice, head)
        stations = self._stations(head, beam, centres_mhz[0], label)
        has_objective = any(each.cn_objective_db is not None for each in emissions)
        if has_objective and not head.received:
            supplied.add("No date is filed, so its C/N objectives count as received since 2005")
        service = self._service(head, supplied)
        self._remark_on(notice, head, label, supplied)
        return build(
            Group,
            "",
            name=self._names.claim(str(head.grp_id)),
            assumed=supplied.marks(self.remarks, label),
            direction="uplink" if head.direction == "R" else "downlink",
            beam=beam.name,
            filed_beam=head.beam_name,
            assignments_mhz=centres_mhz,
            assigned_band_mhz=head.assigned_mhz,
            polarisation=_POLARISATIONS.get(head.polarisation, "any"),
            emissions=extremes(emissions) if self._options.emissions == "extremes" else emissions,
            objective_allows_for_interference=not "" < head.received < _OBJECTIVES_ALLOW_FROM,
            stations=stations,
            alternative_group=_alternatives(head),
            assignments_add=self._options.alternatives == "assignment",
            protection_date=head.date,
            service=service,
            unfavourable_finding=head.is_unfavourable,
        )

    def _centres_mhz(self, head: GroupHead, label: str) -> list[float]:
        centres_mhz = set()
        for centre_mhz in self._details.assignments_mhz.get(head.grp_id, ()):
            if centre_mhz and fits("frequency_mhz", centre_mhz):
                centres_mhz.add(centre_mhz)
            else:
                cause = "An assignment has no frequency from 100 MHz to 300 GHz"
                self.remarks.skip(cause, f"{label} at {centre_mhz or 0:g} MHz")
        if not centres_mhz:
            raise InputError("it has no usable assignment")
        return sorted(centres_mhz)

    def _stations(
        self, head: GroupHead, beam: Beam, centre_mhz: float, label: str
    ) -> list[GroupStation]:
        found: dict[str, tuple[Station, str]] = {}
        for row in self._details.stations.get(head.grp_id, ()):
            item = f"{label} {row['stn_name']}"
            if row["is_suppressed"]:
                self.remarks.skip("The notice suppresses this station", item)
                continue
            try:
                station = self.antennas.station(row, head, beam, centre_mhz)
                found[station.name] = station, row["stn_name"]
            except InputError as error:
                self.remarks.skip(f"A station is left out, as {str(error).rstrip('.')}", item)
        if not found:
            raise InputError("it has no usable earth station")

        def gain_dbi(name: str) -> float:
            station = found[name][0]
            by_size_dbi = 20 * log10(station.diameter_m * centre_mhz) - 41.14  # At 70 %.
            return station.peak_gain_dbi if station.size_by == "gain" else by_size_dbi

        names = list(found) if self._options.stations == "all" else [min(found, key=gain_dbi)]
        return [self._station_row(name, found[name][1]) for name in names]

    def _station_row(self, name: str, filed_name: str) -> GroupStation:
        if (name, filed_name) not in self._rows:
            other = "" if filed_name == name else filed_name
            self._rows[name, filed_name] = build(
                GroupStation, "", station=name, label=name, filed_name=other
            )
        return self._rows[name, filed_name]

    def _service(self, head: GroupHead, supplied: Supplied) -> str:
        classes = {row["stn_cls"].upper() for row in self._details.classes.get(head.grp_id, ())}
        services = [name for name, codes in _SERVICES.items() if codes & classes]
        if len(services) == 1:
            return services[0]
        service = next(iter(services), "fixed")
        filed = (
            f"The classes of station are {', '.join(sorted(classes))}"
            if classes
            else "No class of station is filed"
        )
        taken = f"the {service}-satellite service"
        supplied.add(f"{filed}, so {taken} is taken", taken, "service")
        return service

    def _remark_on(self, notice: Notice, head: GroupHead, label: str, supplied: Supplied) -> None:
        if head.assigned_mhz is None:
            supplied.add("No assigned bandwidth is filed, so carriers stay at the centre")
        if head.date_is_of_receipt:
            sentence = "No date of protection is filed, so the date of receipt is taken"
            supplied.add(sentence, "the date of receipt as that of protection", "protection_date")
        elif not head.date:
            cause = "No date is filed, so who must protect whom is not known"
            self.remarks.guess(cause, notice.title)
        if head.polarisation not in _POLARISATIONS:
            supplied.add("The polarisation is not H, V, CR or CL, so it earns no isolation")
        if head.is_unfavourable:
            supplied.add(
                "The Bureau's finding is unfavourable, so the group is marked (the option "
                "unfavourable leaves such groups out)"
            )
        if head.grp_id in self._details.countries:
            self.remarks.skip("The countries of the service area are not used", label)

    def _straps(self) -> Iterator[Strap]:
        names = Names()
        for notice in self._notices:
            noise = [
                (row, _noise(row))
                for row in self._details.link_noise.get(notice.ntc_id, ())
                if row["act_code"].upper() != "S"
            ]
            for row in self._details.straps.get(notice.ntc_id, ()):
                number, label = row["strp_id"] or 0, f"{notice.title} strap {row['strp_id']}"
                if row["act_code"].upper() == "S":
                    self.remarks.skip("The notice suppresses this strap", label)
                    continue
                try:
                    yield build(
                        Strap,
                        "",
                        name=names.claim(str(number)),
                        uplink_beam=row["beam_up"],
                        uplink_mhz=frequency_mhz(row["freq_up"], row["freq_symup"]),
                        downlink_beam=row["beam_dn"],
                        downlink_mhz=frequency_mhz(row["freq_dn"], row["freq_symdn"]),
                        noise=[
                            pair for each, pairs in noise if _covers(each, number) for pair in pairs
                        ],
                    )
                except InputError:
                    self.remarks.skip("A strap has no frequency from 100 MHz to 300 GHz", label)


def _covers(noise: Row, strp_id: int) -> bool:
    first: int = noise["strp_id_fr"] or 0
    return first <= strp_id <= (noise["strp_id_to"] or first)


def _noise(row: Row) -> list[StrapNoise]:
    """The pair with the lowest T and that with the highest γ/T, as far as they are usable."""
    pairs = dict.fromkeys((row[f"gain_as_{case}"], row[f"noise_t_{case}"]) for case in ("lo", "hr"))
    return [
        StrapNoise(
            station=row["stn_name"][:120], transmission_gain_db=gain_db, temperature_k=noise_k
        )
        for gain_db, noise_k in pairs
        if gain_db is not None and noise_k and -80 <= gain_db <= 40 and 1 <= noise_k <= 1e7
    ]


def _alternatives(head: GroupHead) -> str:
    words: list[Any] = [head.beam_name, f"({head.direction})", head.polarisation]
    if head.polarisation == "L" and head.polarisation_angle_deg is not None:
        words.append(f"{head.polarisation_angle_deg % 180:g}°")
    return " ".join(filter(None, words))


def _plan_width_mhz(notice: Notice, centre_mhz: float) -> float | None:
    """Under Appendix 30B a bandwidth is filed only for notification: as much as the Plan allows."""
    for low_mhz, high_mhz in _APPENDIX_30B_MHZ if notice.reason == "P" else ():
        if low_mhz < centre_mhz < high_mhz:
            return 2 * min(centre_mhz - low_mhz, high_mhz - centre_mhz)
    return None
