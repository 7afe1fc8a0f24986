"""What a real receiver records, and what follows from it: its horizon, its multipath, and corrections."""
