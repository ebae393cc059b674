"""The page of `--report`: one HTML file that needs no network.

`writing` fills the template `page.html` with an `Account`. `plots` packs each channel's values, and
`page.js` unpacks them and draws the part that is in view with Plotly.
"""

from .writing import write_page

__all__ = ["write_page"]
