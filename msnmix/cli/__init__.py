"""Internal: the command line. The public names are in `msnmix`."""

from .entry_point import main as main
