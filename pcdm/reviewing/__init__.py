"""Records reviewers' sign-offs of the formulas, and reports where a review stands."""
