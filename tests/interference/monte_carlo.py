"""Plain vectorised Monte Carlo of a case of aggregate.json. It uses none of the product's code."""

import numpy as np
from scipy import stats

A_KM, E2, ORBIT_KM = 6378.137, 0.00669437999014, 42164.17
CHUNK = 50_000


def ground_km(latitude, longitude):
    sine, cosine = np.sin(latitude), np.cos(latitude)
    normal = A_KM / np.sqrt(1 - E2 * sine**2)
    return np.array(
        [
            normal * cosine * np.cos(longitude),
            normal * cosine * np.sin(longitude),
            normal * (1 - E2) * sine,
        ]
    )


def satellite_km(longitude_deg):
    return ORBIT_KM * np.array(
        [[np.cos(np.radians(longitude_deg))], [np.sin(np.radians(longitude_deg))], [0]]
    )


def angle_deg(first, second):
    dot = np.einsum("i...,i...->...", first, second)
    norms = np.einsum("i...,i...->...", first, first) * np.einsum("i...,i...->...", second, second)
    return np.degrees(np.arccos(np.minimum(dot / np.sqrt(norms), 1)))


def beam_gain(longitude_deg, beam, sites_km):
    satellite = satellite_km(longitude_deg)
    aim = ground_km(*np.radians(beam["aim"]))[:, None]
    x = angle_deg(aim - satellite, sites_km - satellite) * (2 / beam["beamwidth_deg"])
    far_db = -5 - 25 * np.log10(np.maximum(x, 6.32))
    relative_db = np.where(x <= 2.88, -3 * x * x, np.where(x <= 6.32, -25, far_db))
    return linear(np.maximum(beam["peak_dbi"] + relative_db, 0))


def linear(level_db):
    return np.exp(level_db * (np.log(10) / 10))


def envelope(angle):
    return linear(np.maximum(29 - 25 * np.log10(angle), -10))


class Draws:
    def __init__(self, case, seed):
        self.generator, self.case = np.random.default_rng(seed), case
        self.law = law = case["side_lobes"]
        if law["kind"] == "gamma":
            self.scale = stats.gamma.isf(law["exceeds_envelope"], law["shape"])
        elif law["kind"] == "lognormal":
            self.scale = stats.norm.isf(law["exceeds_envelope"])

    def sites_km(self, link, station):
        if not self.case["random_positions"]:
            return ground_km(*np.radians(link[station]))[:, None]
        box = {side: np.radians(value) for side, value in link["area"].items()}
        sine = self.generator.uniform(np.sin(box["south"]), np.sin(box["north"]), CHUNK)
        return ground_km(np.arcsin(sine), self.generator.uniform(box["west"], box["east"], CHUNK))

    def lobe(self):
        if self.law["kind"] == "gamma":
            return self.generator.standard_gamma(self.law["shape"], CHUNK) / self.scale
        if self.law["kind"] == "lognormal":
            return linear(
                self.law["sigma_db"] * (self.generator.standard_normal(CHUNK) - self.scale)
            )
        return np.ones(CHUNK)


def _paper_chunk(case, draws):
    """Equation 3-45: adjusted powers, equal path losses, geocentric angles."""
    victim = case["victim"]
    ours = victim["longitude_deg"]
    receiver = draws.sites_km(victim, "rx_site")
    u = beam_gain(ours, victim["down_beam"], receiver)
    parts = []
    for network in case["interferers"]:
        theirs, total = network["longitude_deg"], 0
        lobe = envelope(abs((theirs - ours + 180) % 360 - 180))
        y = lobe * draws.lobe()
        for link in network["links"]:
            if case["victim_position"] == "independent":
                receiver = draws.sites_km(victim, "rx_site")
                u = beam_gain(ours, victim["down_beam"], receiver)
            power_db = link["p2_dbw"] - victim["p2_dbw"]
            peaks_db = link["down_beam"]["peak_dbi"] - victim["down_beam"]["peak_dbi"]
            ku = linear(power_db + peaks_db - link["tx_peak_dbi"])
            kd = linear(power_db + link["gamma0_db"] - victim["gamma0_db"] - link["rx_peak_dbi"])
            t, r = draws.sites_km(link, "tx_site"), draws.sites_km(link, "rx_site")
            f = beam_gain(ours, victim["up_beam"], t) / beam_gain(theirs, link["up_beam"], t)
            h = 1 / beam_gain(theirs, link["down_beam"], r)
            v = beam_gain(theirs, link["down_beam"], receiver)
            total = total + h * (ku * lobe * f * u * draws.lobe() + kd * v * y)
        parts.append(total)
    return parts


def i_over_c_by_network(case, count, seed=0, chunk=_paper_chunk):
    draws = Draws(case, seed)
    return np.concatenate([chunk(case, draws) for _ in range(count // CHUNK)], axis=1)


def ci_db(i_over_c, shares):
    return -10 * np.log10(np.quantile(i_over_c, 1 - np.asarray(shares)))
