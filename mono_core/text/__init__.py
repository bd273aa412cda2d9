"""Text that every layer may show: labels in messages, the progress bar, and shared docstrings."""
