"""Internal: a file to a data frame. The public names are in `msnmix`."""
