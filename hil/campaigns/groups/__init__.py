"""Campaigns on a group: each single fault, and a population of sound and faulty groups."""
