"""Internal: from draws to answers. The public names are in `msnmix`."""
