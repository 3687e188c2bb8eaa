"""Prepares the folder of recordings that the networks are trained on."""
