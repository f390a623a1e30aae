"""Internal: errors, limits, compilation and small linear algebra. The public names are in `msnmix`."""
