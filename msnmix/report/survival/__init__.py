"""Internal: an event in figures and in the report. The public names are in `msnmix`."""
