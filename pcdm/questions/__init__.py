"""Questions about one model and dataset, with a package for each command."""
