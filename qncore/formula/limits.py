"""How large a problem may be. Below these limits, time and memory grow in proportion to the text."""

MAX_FORMULA_CHARACTERS = 5_000
MAX_PROBLEM_CHARACTERS = 20_000
MAX_NESTING = 50
MAX_VARIABLES = 30
MAX_CONSTRAINTS = 100

TOO_DEEP = f"This is nested more deeply than the limit of {MAX_NESTING} levels. Remove some brackets or powers."
