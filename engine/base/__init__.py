"""What every package needs: arrays, progress, errors, size limits, text, and the saved JSON."""
