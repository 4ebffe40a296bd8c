"""The parts of `identify_bias`: two lists of stars, the places one may hold, and their fits."""
