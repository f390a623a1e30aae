"""Internal: chains on workers, until they converge. The public names are in `msnmix`."""
