"""Tables that ship with the product. The manual and the notices give their sources and licences."""
