"""The six tables from outside the papers, on which `kernel=auto` is judged.

`gaps` draws their longest gaps as they were filled, and published.yaml quotes other methods'
errors. No claims are judged.
"""
