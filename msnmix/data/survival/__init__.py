"""Internal: reading and checking a time to an event. The public names are in `msnmix`."""
