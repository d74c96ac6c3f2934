"""Triggering models, RR-T-sets and forward cascades."""
