"""Internal: the papers' steps, which alone are a complete sampler. The public names are in `msnmix`."""
