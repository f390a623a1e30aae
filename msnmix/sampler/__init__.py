"""Internal: the state, the sweep and the chain. The public names are in `msnmix`."""
