"""Carrier pairs, coordination triggers and the statistics of aggregate interference."""
