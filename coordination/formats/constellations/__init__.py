"""Files about non-geostationary systems. Each adds a constellation, or changes part of one.

`orbits` reads TLE and OMM files, `masks` the XML of Rec. ITU-R S.1503, and `notices` the non-GSO
notices and the masks of an SNS database.
"""
