"""Into and out of a study: importing, inspecting, exporting, field packs and downloads."""
