"""`pcdm bounds`: the proved least and most of a figure, over ranges of inputs."""
