"""What every layer needs: errors, array types and safe files."""
