"""Rows, columns and cells: what every kind of table shares."""
