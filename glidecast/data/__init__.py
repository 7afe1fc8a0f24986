"""Tables that ship with the product; docs/data.md gives their sources and licences."""
