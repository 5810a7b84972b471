"""Model formulas.

formulaic evaluates text as Python, even while it parses. So a formula is read, checked and expanded
here, and formulaic gets only the finished terms, in which stand-ins take the place of every column
and every quoted text. It supplies the transforms and the coding of categories.
"""
