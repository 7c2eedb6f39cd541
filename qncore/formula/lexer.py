"""From a typed text to tokens whose brackets pair up and whose names carry their indices."""

from qncore.formula.brackets import check_brackets
from qncore.formula.errors import InputError, Notes
from qncore.formula.limits import MAX_FORMULA_CHARACTERS
from qncore.formula.subscripts import join_subscripts
from qncore.formula.tokens import STARTS_OPERAND, Tokens, kind_at, scan, spelled


def tokenise(text: str, field: str | None, notes: Notes, numbered: bool = True) -> Tokens:
    """The tokens of one field. If its lines may be ``numbered``, those numbers are left out."""
    tokens = scan(text, field, notes)
    if numbered:
        tokens = _without_line_numbers(tokens, notes)
    check_brackets(tokens)
    return join_subscripts(tokens, notes)


def check_length(length: int, field: str | None, start: int = 0) -> None:
    """Refuse one formula that is longer than the limit."""
    if length > MAX_FORMULA_CHARACTERS:
        raise InputError(
            f"This formula is longer than the limit of {MAX_FORMULA_CHARACTERS:,} characters. Shorten it.",
            field,
            start + MAX_FORMULA_CHARACTERS,
        )


def _without_line_numbers(tokens: Tokens, notes: Notes) -> Tokens:
    """Drop "1.", "1)" or "(1)" before a line and "(1)" after it, which would otherwise be read as factors."""
    kept: Tokens = []
    index = depth = 0
    while index < len(tokens):
        length = 0 if depth else _number_before(tokens, index) or _number_after(tokens, index)
        if length:
            label = spelled(tokens[index : index + length])
            notes.add("numbering", f"“{label}” is read as the number of a line and left out. To multiply, use *.")
        else:
            kept.append(tokens[index])
            depth += (tokens[index].kind == "OPEN") - (tokens[index].kind == "CLOSE")
        index += length or 1
    return kept


def _is_bracketed_number(tokens: Tokens, index: int) -> bool:
    texts = [token.text for token in tokens[index : index + 3]]
    return texts[::2] == ["(", ")"] and tokens[index + 1].kind == "NUMBER" and len(texts[1]) <= 5


def _number_before(tokens: Tokens, index: int) -> int:
    if kind_at(tokens, index - 1) not in ("", "NEWLINE", "SUBJECT") or index + 2 >= len(tokens):
        return 0
    first = tokens[index]
    if first.kind == "NUMBER" and tokens[index + 1].text == ")":
        return 2
    if _is_bracketed_number(tokens, index) and tokens[index + 1].text.isdigit():
        length = 3
    else:
        length = int(first.kind == "NUMBER" and first.text.endswith("."))
    follows = kind_at(tokens, index + length)
    if not length or not follows or not tokens[index + length].spaced:
        return 0
    is_sign = follows == "MINUS" and kind_at(tokens, index + length + 1) and not tokens[index + length + 1].spaced
    return length if follows in STARTS_OPERAND or is_sign else 0


def _number_after(tokens: Tokens, index: int) -> int:
    if not (tokens[index].spaced and _is_bracketed_number(tokens, index)):
        return 0
    previous = kind_at(tokens, index - 1)
    after_variable = previous == "WORD" and len(tokens[index - 1].text.rstrip("0123456789")) == 1
    after_operand = after_variable or previous in ("NUMBER", "CLOSE", "COMMA", "NEWLINE")
    return 3 if after_operand and kind_at(tokens, index + 3) in ("", "NEWLINE", "SUBJECT") else 0
