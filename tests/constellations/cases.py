"""From the inputs of a case of ngso.json to the objects of `coordination.constellations`."""

from dataclasses import dataclass

import numpy as np

from coordination.constellations.dishes import Dish, i_over_n_less_epfd_db, reference_dish
from coordination.constellations.emissions import (
    ConstantEirp,
    ConstantPfd,
    Emission,
    Highest,
    PfdByAlpha,
    PfdMask,
)
from coordination.constellations.epfd import Reception, Service
from coordination.constellations.sampling import USUAL_STATES, sampled_sky, stepped_sky
from coordination.constellations.shells import Shell
from coordination.constellations.sky import Viewpoint
from tests.reference.tables import read_json


def named_case(name):
    return next(case for case in read_json("ngso.json")["cases"] if case["name"] == name)


def emission_of(system):
    given = system["emission"]
    if given["kind"] == "pfd":
        return ConstantPfd(given["pfd_db"])
    if given["kind"] == "eirp":
        return ConstantEirp(given["eirp_dbw"])
    if given["kind"] == "alpha":
        return PfdByAlpha(tuple(given["alpha_deg"]), tuple(given["pfd_db"]))
    a, b, c, pfd_db = np.transpose(
        [
            (table["latitude_deg"], row["b"], c, pfd_db)
            for table in given["tables"]
            for row in table["rows"]
            for c, pfd_db in zip(row["c"], row["pfd_db"], strict=True)
        ]
    )
    mask = PfdMask(given["type"], latitude_deg=a, row_deg=b, column_deg=c, levels_db=pfd_db)
    wider_db = 10 * np.log10(system["bandwidth_khz"] / given.get("refbw_khz", 40))
    return Highest(((mask, wider_db, tuple(range(len(system["shells"])))),))


@dataclass
class Setup:
    view: Viewpoint
    shells: list[Shell]
    dish: Dish
    emission: Emission
    service: Service
    i_over_n_less_epfd_db: float

    @classmethod
    def of(cls, inputs):
        station, system = inputs["station"], inputs["system"]
        frequency_mhz = 1000 * station["frequency_ghz"]
        dish = reference_dish("S.1428", station["diameter_m"], frequency_mhz)
        place = ("latitude_deg", "longitude_deg", "gso_longitude_deg")
        rules = ("exclusion_deg", "min_elevation_deg", "selection", "others", "others_db")
        return cls(
            Viewpoint(**{name: station[name] for name in place}),
            [Shell.regular(**shell) for shell in system["shells"]],
            dish,
            emission_of(system),
            Service(co_frequency=system["nco"], **{name: system[name] for name in rules}),
            i_over_n_less_epfd_db(
                peak_dbi=dish.peak_dbi,
                frequency_mhz=frequency_mhz,
                noise_temperature_k=station["noise_temperature_k"],
                bandwidth_khz=system["bandwidth_khz"],
            ),
        )

    @property
    def lowest_deg(self):
        return self.service.lowest_deg(self.view, self.dish)

    def received(self, sky):
        return Reception(sky, self.dish, self.emission)

    def law(self, count=USUAL_STATES, seed=0):
        sky = sampled_sky(
            self.view,
            self.shells,
            self.lowest_deg,
            count,
            exclusion_deg=self.service.exclusion_deg,
            seed=seed,
        )
        return self.received(sky).law(self.service)

    def stepped(self, times_s):
        return self.received(stepped_sky(self.view, self.shells, self.lowest_deg, times_s))
