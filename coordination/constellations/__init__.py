"""Non-geostationary constellations into a geostationary downlink: epfd against share of time.

    shells    orbits                       sky       how a station sees satellites
    chart     where to aim samples         sampling  states of the shells, with their weights
    emissions what a satellite sends       dishes    what the station receives it with
    epfd      who serves, and the sum      law       level against share of time, with its error
    limits    Article 22, Resolution 76    rain      unavailability and throughput
    events    sky map and time series      fixes     the least change that passes

A sampled `Sky` holds geometry alone, so one serves every power, mask, dish and exclusion angle.
"""
