"""What every layer shares: the triangle, results, distributions and errors."""
