//! Linear programs, and their fast re-solution. Knows nothing of water.
