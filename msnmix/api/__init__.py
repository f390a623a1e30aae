"""Internal: the calls that users make. The public names are in `msnmix`."""
