"""The papers that `mogp reproduce` checks: their claims, their published numbers and our figures.

Start with `catalogue`, which lists the papers. `verdicts` has the rules that judge a claim, and
`published` reads the papers' numbers. Each paper has a folder, named after its first author.
"""
