"""Many runs: surveys, comparisons and their executors."""
