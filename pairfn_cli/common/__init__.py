"""What every folder shares: settings, errors, notices, time scales and array routines."""
