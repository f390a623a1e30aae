"""Internal: what a fit says of an event. The public names are in `msnmix`."""
