"""Decide which of a table's holes to fill.

`absent` counts or adds the rows that a logger never wrote, and `stamps` writes their times as the
table writes its own. `lengths` leaves the longest gaps alone.
"""
