"""What sky and what multipath does a site really have? From a receiver that was left on it."""
