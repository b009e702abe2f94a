"""The reading layer: cells as people type them in, numbers, dates and triangles out."""
