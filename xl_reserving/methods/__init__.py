"""The mathematics, one method a file: arrays in, frozen results out."""
