"""Model formulas, by way of formulaic. Nothing here is imported until a formula is used."""
