"""Speed and memory, as ratios in one run: ``python -m benchmarks`` from the top of a clone."""
