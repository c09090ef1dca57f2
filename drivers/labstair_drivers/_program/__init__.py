"""Machines that their maker's own program runs: WaveMatrix, MTS 793, and any other that writes a table."""
