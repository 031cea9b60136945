"""Questions asked of a model: explanations, comparisons, sweeps and sensitivities."""
