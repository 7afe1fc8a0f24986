"""Files about the data broadcast: recordings of its message blocks, lists of navaids, and measured field strength."""
