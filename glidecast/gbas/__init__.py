"""GBAS error models, service types, protection levels and alert limits."""
