"""Threads, executors, checkpoints, the machine's resources, and the refusal of a cost."""
