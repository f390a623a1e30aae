"""Internal: the submodel of a time to an event. The public names are in `msnmix`."""
