//! An upper bound on the depth of the syntax tree, taken from the tokens.
//!
//! The parser itself does not recurse, but everything that walks or drops its tree does, so a tree that is too deep
//! must never be built.

use crate::shader::bounds;
use crate::shader::diagnostics::Failure;
use crate::shader::preprocess::{Kind, Text};

/// What is known of the text within one pair of brackets.
#[derive(Default)]
struct Level {
    /// Whether commas separate siblings, as in a call or an initialiser list, and are not operators.
    list: bool,
    /// Statements that enclose the current one, such as the earlier branches of an `else if` chain.
    statements: u32,
    /// `do` statements whose `while` is still to come.
    open_loops: u32,
    /// Operators in the current expression.
    operators: u32,
    /// The deepest bracket in the current expression.
    inner: u32,
    deepest: u32,
}

impl Level {
    fn end_expression(&mut self) {
        self.deepest = self.deepest.max(self.statements + self.operators + self.inner);
        (self.operators, self.inner) = (0, 0);
    }
}

pub fn measure(text: &Text) -> Result<u32, Failure> {
    let word = |spelling| text.symbols.find(spelling).map(Kind::Word);
    let [if_, else_, for_, while_, do_, switch, return_, case] =
        ["if", "else", "for", "while", "do", "switch", "return", "case"].map(word);
    let statement_words = [if_, else_, for_, while_, do_, switch, return_, case];
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut previous = Kind::End;
    for (index, token) in (0..).zip(&text.tokens) {
        let mut ends_statement = false;
        match token.kind {
            Kind::Mark([open @ (b'(' | b'[' | b'{'), ..]) => {
                let callee =
                    matches!(previous, Kind::Word(_)) && !statement_words.contains(&Some(previous));
                let list = match open {
                    b'(' => callee || previous.is(b']'),
                    _ => open == b'{' && (previous.is(b'=') || level.list),
                };
                level.operators += u32::from(open != b'{');
                outer.push(std::mem::replace(&mut level, Level { list, ..Level::default() }));
            }
            Kind::Mark([close @ (b')' | b']' | b'}'), ..]) => {
                level.end_expression();
                ends_statement = close == b'}' && !level.list;
                let inner = level.deepest + u32::from(close == b'}');
                level = outer.pop().unwrap_or_default();
                level.inner = level.inner.max(inner);
            }
            Kind::Mark([b';', ..]) => ends_statement = true,
            Kind::Mark([b',', ..]) if level.list => level.end_expression(),
            Kind::Mark(_) => level.operators += 1,
            kind if statement_words[..6].contains(&Some(kind)) => {
                level.statements += u32::from(Some(kind) != else_);
                level.open_loops += u32::from(Some(kind) == do_);
            }
            _ => {}
        }
        if ends_statement {
            level.end_expression();
            let next = Some(text.kind(index + 1));
            if next == while_ && level.open_loops > 0 {
                level.open_loops -= 1;
            } else if next != else_ {
                level.statements = 0;
            }
        }
        let depth = level.deepest.max(level.statements + level.operators + level.inner)
            + outer.len() as u32;
        if depth > bounds::SYNTAX_DEPTH {
            return Err(Failure::limit(token.position, "levels of nesting", bounds::SYNTAX_DEPTH));
        }
        previous = token.kind;
    }
    // Brackets that never close are a syntax error, but the parser builds what is in them before it finds that out.
    outer.push(level);
    Ok(outer.iter().fold(0, |sum, level| {
        sum + level.deepest.max(level.statements + level.operators + level.inner)
    }))
}
