//! The integer expressions of `#if`, `#elif` and `#line`.

use super::{Failure, Kind, Outcome, Preprocessor, Token};
use crate::shader::Position;
use crate::shader::parse::number::integer_digits;

/// The binary operators, from the loosest to the tightest.
const PRECEDENCE: [&[&[u8; 3]]; 10] = [
    &[b"|| "],
    &[b"&& "],
    &[b"|  "],
    &[b"^  "],
    &[b"&  "],
    &[b"== ", b"!= "],
    &[b"<  ", b">  ", b"<= ", b">= "],
    &[b"<< ", b">> "],
    &[b"+  ", b"-  "],
    &[b"*  ", b"/  ", b"%  "],
];

/// `None` for a division by zero.
fn apply(operator: &[u8; 3], a: i64, b: i64) -> Option<i64> {
    Some(match operator {
        b"|| " => (a != 0 || b != 0).into(),
        b"&& " => (a != 0 && b != 0).into(),
        b"|  " => a | b,
        b"^  " => a ^ b,
        b"&  " => a & b,
        b"== " => (a == b).into(),
        b"!= " => (a != b).into(),
        b"<  " => (a < b).into(),
        b">  " => (a > b).into(),
        b"<= " => (a <= b).into(),
        b">= " => (a >= b).into(),
        b"<< " => a.wrapping_shl(b as u32),
        b">> " => a.wrapping_shr(b as u32),
        b"+  " => a.wrapping_add(b),
        b"-  " => a.wrapping_sub(b),
        b"*  " => a.wrapping_mul(b),
        _ if b == 0 => return None,
        b"/  " => a.wrapping_div(b),
        _ => a.wrapping_rem(b),
    })
}

impl Preprocessor<'_> {
    /// Evaluates the expression at the front of `tokens`, whose macros are expanded, and removes it.
    pub(super) fn evaluate(&mut self, tokens: &mut &[Token], position: Position) -> Outcome<i64> {
        self.binary(tokens, position, 0, true)
    }

    /// `live` is false on the side of `&&` or `||` that does not count, where nothing is an error.
    fn binary(
        &mut self,
        tokens: &mut &[Token],
        position: Position,
        loosest: usize,
        live: bool,
    ) -> Outcome<i64> {
        let mut left = self.nested(position, |this| this.unary(tokens, position, live))?;
        while let [Token { kind: Kind::Mark(operator), .. }, rest @ ..] = *tokens {
            let level = PRECEDENCE.iter().position(|level| level.contains(&operator));
            let Some(level) = level.filter(|&level| level >= loosest) else { break };
            *tokens = rest;
            let decided = (operator == b"|| " && left != 0) || (operator == b"&& " && left == 0);
            let right = self.binary(tokens, position, level + 1, live && !decided)?;
            left = match apply(operator, left, right) {
                None if live => {
                    return Err(Failure::new(position, "this directive divides by zero"));
                }
                value => value.unwrap_or(0),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, tokens: &mut &[Token], position: Position, live: bool) -> Outcome<i64> {
        let malformed = || Failure::new(position, "this directive needs an integer expression");
        let token = tokens.split_off_first().ok_or_else(malformed)?;
        match token.kind {
            Kind::Number(symbol) => {
                let digits = self.spelling(symbol).trim_end_matches(['u', 'U']);
                integer_digits(digits).map(|value| value as i64).ok_or_else(malformed)
            }
            Kind::Word(symbol) if live && self.language.is_es() && !self.language.is_lenient() => {
                Err(Failure::new(
                    token.position,
                    format!("the macro `{}` is not defined", self.spelling(symbol)),
                ))
            }
            Kind::Word(_) => Ok(0),
            Kind::Mark([b'(', ..]) => {
                let value = self.binary(tokens, position, 0, live)?;
                tokens
                    .split_off_first()
                    .filter(|close| close.kind.is(b')'))
                    .map(|_| value)
                    .ok_or_else(malformed)
            }
            Kind::Mark([operator @ (b'+' | b'-' | b'~' | b'!'), b' ', _]) => {
                let value = self.nested(position, |this| this.unary(tokens, position, live))?;
                Ok(match operator {
                    b'-' => value.wrapping_neg(),
                    b'~' => !value,
                    b'!' => (value == 0).into(),
                    _ => value,
                })
            }
            _ => Err(malformed()),
        }
    }
}
