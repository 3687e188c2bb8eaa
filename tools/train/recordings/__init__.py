"""Prepares the folder of recordings that the Voice network is trained on."""
