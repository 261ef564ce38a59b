//! Numeric literals.

use crate::shader::ir::{Literal, Scalar};
use crate::shader::language::{DOUBLES, Gate, INT64, INTEGERS, Language};

/// GLSL 1.20 added `1.0f`, but desktop drivers accept it in 1.10 too.
const FLOAT_SUFFIX: Gate = Gate::new(110, 300, &[]);

/// The value of decimal, octal or hexadecimal digits with no suffix.
pub fn integer_digits(text: &str) -> Option<u64> {
    let (digits, radix) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, if text.starts_with('0') { 8 } else { 10 }),
    };
    u64::from_str_radix(digits, radix).ok()
}

/// The value of a literal, or what is wrong with it.
pub fn literal(text: &str, language: &Language) -> Result<Literal, String> {
    let malformed = || format!("`{text}` is not a valid number");
    let require = |gate: &Gate| match language.has(gate) {
        true => Ok(()),
        false => Err(language.explain(&format!("the suffix of `{text}`"), gate)),
    };
    let hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let digits = text.trim_end_matches(|c| {
        matches!(c, 'u' | 'U' | 'l' | 'L') || (!hexadecimal && matches!(c, 'f' | 'F'))
    });
    let suffix = &text[digits.len()..];
    let whole_float = language.is_lenient() && matches!(suffix, "f" | "F");
    if !hexadecimal && (digits.contains(['.', 'e', 'E']) || whole_float) {
        return match suffix {
            "" => digits.parse().map(Literal::Float),
            "f" | "F" if language.is_lenient() => digits.parse().map(Literal::Float),
            "f" | "F" => require(&FLOAT_SUFFIX).map(|()| digits.parse().map(Literal::Float))?,
            "lf" | "LF" => require(&DOUBLES).map(|()| digits.parse().map(Literal::Double))?,
            _ => return Err(malformed()),
        }
        .map_err(|_| malformed());
    }
    let scalar = match suffix {
        "" => Scalar::Int,
        "u" | "U" => require(&INTEGERS).map(|()| Scalar::Uint)?,
        "l" | "L" => require(&INT64).map(|()| Scalar::Int64)?,
        "ul" | "UL" => require(&INT64).map(|()| Scalar::Uint64)?,
        _ => return Err(malformed()),
    };
    let value = integer_digits(digits).ok_or_else(malformed)?;
    if scalar.size() == 4 && value > u32::MAX.into() && language.at_least(130, 300) {
        return Err(format!("`{text}` does not fit in 32 bits"));
    }
    Ok(Literal::from_integer(scalar, value.into()))
}
