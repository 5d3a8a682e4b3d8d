"""Plans, modular evaluation, reconstruction, jobs and checkpoints."""
