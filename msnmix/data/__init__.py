"""Internal: a frame and formulas to validated arrays. The public names are in `msnmix`."""
