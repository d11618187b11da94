"""Settings, errors, logs and limits, which every other folder uses."""
