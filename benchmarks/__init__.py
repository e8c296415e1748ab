"""Speed, memory and calibration. Run a module from the project's folder with python -m."""
