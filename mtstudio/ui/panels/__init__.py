"""The parts of the window. Each shows the session and edits it; none knows another."""
