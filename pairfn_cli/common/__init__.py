"""What every folder shares: errors, notices, units, wording and array routines."""
