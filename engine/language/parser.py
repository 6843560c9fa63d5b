"""From the text of an expression to its tree, by precedence climbing."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from zencho.core.hours import DURATION_UNITS, parse_duration
from zencho.engine.language.syntax import (
    BINDING,
    COMPARISONS,
    Always,
    Call,
    Constant,
    Expression,
    ExpressionError,
    Length,
    Operation,
    Outcome,
    Reference,
)

KEYWORDS = ("and", "or", "not", "true", "false", "rule", "index")
MOST_TOKENS = 2000
DEEPEST = 100

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>(?<!\w){_NUMBER}\w*)|(?P<name>\w+)"
    r"""|(?P<text>"[^"]*"|'[^']*')"""
    r"|(?P<symbol>\*\*|[<>=!]=|=[<>]|<>|&&|\|\||\S)"
)
_SPELLINGS = {"≥": ">=", "≧": ">=", "≤": "<=", "≦": "<=", "≠": "!=", "×": "*", "−": "-"}
_MENDS = {
    "=": "==",
    "=>": ">=",
    "=<": "<=",
    "<>": "!=",
    "^": "**",
    "!": "not",
    "&": "and",
    "&&": "and",
    "|": "or",
    "||": "or",
    "AND": "and",
    "OR": "or",
    "NOT": "not",
}
_UNIT_WORDS = {"minute": "min", "hour": "h", "day": "d", "year": "y"}
_UNIT_WORDS |= {unit: unit for unit in DURATION_UNITS}
_HABITS = {
    ",": 'Write numbers as 1000 or 1.5, and join conditions with "and" or "or".',
    "%": "Write the number alone: 50 for a field in per cent, and 0.5 for a ratio.",
    "for": 'Give the rule a line "for: 2h", or write held(…, 2h).',
    "unless": 'Give the rule a line of its own that starts with "unless:".',
    "between": "Write it as 1 <= x <= 3.",
}


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    span: tuple[int, int]


def parse(text: str) -> Expression:
    parser = _Parser(_tokens(text))
    tree = parser.expression(0, 0)
    if parser.next.kind != "end":
        raise parser.unexpected('an operator such as "and" or ">"')
    return tree


def _tokens(text: str) -> list[_Token]:
    # Full-width letters and curly quotes come from Japanese keyboards and word processors.
    plain = "".join(map(_half_width, text)).translate(str.maketrans("“”‘’", "\"\"''"))
    tokens: list[_Token] = []
    for match in _TOKEN.finditer(plain):
        kind, word = str(match.lastgroup), match[0]
        if word in _MENDS:
            raise ExpressionError(f'write "{_MENDS[word]}" in place of "{word}".', match.span())
        if word in ('"', "'"):
            raise ExpressionError("this quote is never closed. Close it.", match.span())
        if len(tokens) == MOST_TOKENS:
            message = f"this is over {MOST_TOKENS} words long. Split it into chained rules."
            raise ExpressionError(message, match.span())
        word = text[match.start() + 1 : match.end() - 1] if kind == "text" else word
        tokens.append(_Token(kind, _SPELLINGS.get(word, word), match.span()))
    end = len(text.rstrip())
    return [*tokens, _Token("end", "", (end, end + 1))]


def _half_width(letter: str) -> str:
    is_full = unicodedata.east_asian_width(letter) == "F"
    narrow = unicodedata.normalize("NFKC", letter) if is_full else letter
    return narrow if len(narrow) == 1 else letter


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens, self.position = tokens, 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, word: str) -> bool:
        matches = self.next.kind != "text" and self.next.text == word
        self.position += matches
        return matches

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(f'"{word}"')

    def unexpected(self, wanted: str) -> ExpressionError:
        instead = "the expression ends" if self.next.kind == "end" else f'found "{self.next.text}"'
        return ExpressionError(f"expected {wanted}, but {instead}.{self.mend()}", self.next.span)

    def mend(self) -> str:
        word, before = self.next.text.lower(), self.tokens[max(0, self.position - 1)]
        if before.kind == "number" and (unit := _UNIT_WORDS.get(word.rstrip("s"))):
            return f" Write {before.text}{unit}."
        return f" {_HABITS[word]}" if word in _HABITS and self.position else ""

    def since(self, start: int) -> tuple[int, int]:
        return start, self.tokens[self.position - 1].span[1]

    def expression(self, floor: int, depth: int) -> Expression:
        start = self.next.span[0]
        left = self.operand(depth)
        compared: Expression | None = None
        while self.next.kind != "text" and BINDING.get(self.next.text, 0) > floor:
            if self.next.text in ("not", "negate"):
                break
            operator = self.take().text
            depth += 1
            right = self.expression(BINDING[operator] - (operator == "**"), depth)
            if operator in COMPARISONS and compared:  # 1 < x < 3
                second = Operation(operator, (compared, right), span=self.since(compared.span[0]))
                left = Operation("and", (left, second), span=self.since(start))
            else:
                left = Operation(operator, (left, right), span=self.since(start))
            compared = right if operator in COMPARISONS else None
        return left

    def operand(self, depth: int) -> Expression:
        start = self.next.span[0]
        if depth > DEEPEST:
            message = f"this is over {DEEPEST} operations deep. Split it into chained rules."
            raise ExpressionError(message, self.next.span)
        if self.accept("("):
            inner = self.expression(0, depth + 1)
            self.expect(")")
            return inner
        for word, operator in (("not", "not"), ("-", "negate"), ("+", "negate")):
            if self.accept(word):
                inner = self.expression(BINDING[operator] - 1, depth + 1)
                if word == "+":
                    return inner
                if word == "-" and isinstance(inner, Constant) and inner.value >= 0:
                    return Constant(-inner.value, span=self.since(start))
                return Operation(operator, (inner,), span=self.since(start))
        if self.next.kind == "number":
            return _number(self.take())
        if self.next.kind != "name" or self.next.text in ("and", "or"):
            raise self.unexpected("a number, a parameter's field or a function")
        return replace(self.named(self.take().text, depth), span=self.since(start))

    def named(self, name: str, depth: int) -> Expression:
        if name.lower() in ("true", "false"):
            return Always(name.lower() == "true")
        if self.accept("("):
            arguments = [] if self.next.text == ")" else [self.expression(0, depth + 1)]
            while self.accept(","):
                arguments.append(self.expression(0, depth + 1))
            self.expect(")")
            return Call(name, tuple(arguments))
        subject = None
        if self.accept("["):
            if self.next.kind != "text":
                raise self.unexpected(f'a name in quotes, as in {name}["KOM.n"]')
            subject = self.take().text
            self.expect("]")
        if name in ("rule", "index"):
            return Outcome(name, self.after_dot() if subject is None else subject)
        return Reference(name, self.after_dot() if self.next.text == "." else "", subject)

    def after_dot(self) -> str:
        self.expect(".")
        if self.next.kind not in ("name", "number"):
            raise self.unexpected("a name after the dot")
        return self.take().text


def _number(token: _Token) -> Expression:
    digits, unit = re.findall(f"({_NUMBER})(.*)", token.text)[0]
    if not math.isfinite(float(digits)):
        raise ExpressionError(f"{digits} is too large for a number.", token.span)
    if not unit:
        return Constant(float(digits), span=token.span)
    if unit not in DURATION_UNITS:
        message = f'"{token.text}" is neither a number nor a duration (90min, 6h, 10d, 1y).'
        raise ExpressionError(message, token.span)
    try:
        return Length(parse_duration(token.text), span=token.span)
    except ValueError as error:
        raise ExpressionError(str(error), token.span) from None
