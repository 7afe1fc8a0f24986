"""Readers of obstacle lists, and the steps that all formats of obstacles share."""
