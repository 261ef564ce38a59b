//! Defining and expanding macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scanner::Scanner;
use super::{Failure, Kind, Outcome, Preprocessor, Symbol, Token};
use crate::shader::{Extension, Position, Profile};

const PASTE: Kind = Kind::Mark(*b"## ");

#[derive(Clone, Default)]
pub struct Slot {
    definition: Option<Definition>,
    /// Whether the macro's replacement is being rescanned.
    expanding: bool,
}

#[derive(Clone)]
enum Definition {
    Line,
    File,
    Number(u32),
    User(Rc<Macro>),
}

struct Macro {
    /// The index of each parameter; `None` for a macro without parentheses.
    parameters: Option<FxHashMap<Symbol, usize>>,
    body: Vec<Token>,
}

impl Macro {
    fn same_as(&self, other: &Macro) -> bool {
        let shape =
            |(index, token): (usize, &Token)| (token.kind, index > 0 && token.follows_space);
        self.parameters == other.parameters
            && self.body.iter().enumerate().map(shape).eq(other.body.iter().enumerate().map(shape))
    }

    fn parameter(&self, token: &Token) -> Option<usize> {
        let Kind::Word(symbol) = token.kind else { return None };
        self.parameters.as_ref()?.get(&symbol).copied()
    }
}

impl Preprocessor<'_> {
    /// Predefined macros are looked up when a name is first seen, so that a compile does not pay for all of them.
    fn slot(&mut self, symbol: Symbol) -> &mut Slot {
        while self.macros.len() <= symbol.0 as usize {
            let definition = self.predefined(self.spelling(Symbol(self.macros.len() as u32)));
            self.macros.push(Slot { definition, expanding: false });
        }
        &mut self.macros[symbol.0 as usize]
    }

    fn predefined(&self, name: &str) -> Option<Definition> {
        let version = self.language.version;
        let defined = match name {
            "__LINE__" => return Some(Definition::Line),
            "__FILE__" => return Some(Definition::File),
            "__VERSION__" => return Some(Definition::Number(version.number.into())),
            _ if !name.starts_with("GL_") => false,
            "GL_ES" => version.is_es(),
            "GL_es_profile" => version.at_least(0, 300),
            "GL_FRAGMENT_PRECISION_HIGH" => version.at_least(130, 100),
            "GL_core_profile" => version.at_least(150, 0),
            "GL_compatibility_profile" => {
                version.at_least(150, 0) && version.profile == Profile::Compatibility
            }
            _ => Extension::from_name(name).is_some_and(|extension| self.supports(extension)),
        };
        defined.then_some(Definition::Number(1))
    }

    pub(super) fn is_defined(&mut self, symbol: Symbol) -> bool {
        self.slot(symbol).definition.is_some()
    }

    /// The name that a `#define` or `#undef` is about, which must not be reserved.
    fn macro_name(&mut self, line: &[Token], position: Position) -> Outcome<Symbol> {
        let Some(&Token { kind: Kind::Word(symbol), position, .. }) = line.first() else {
            return Err(Failure::new(position, "this directive needs the name of a macro"));
        };
        let name = self.spelling(symbol);
        let reserved = name.starts_with("GL_") && !self.language.is_lenient();
        let predefined = matches!(name, "__LINE__" | "__FILE__" | "__VERSION__");
        if reserved || name == "defined" || (predefined && self.language.is_es()) {
            return Err(Failure::new(position, format!("the macro name `{name}` is reserved")));
        }
        if name.contains("__") {
            self.diagnostics
                .warn(position, format!("names that contain `__`, like `{name}`, are reserved"));
        }
        Ok(symbol)
    }

    pub(super) fn define(&mut self, line: &[Token], position: Position) -> Outcome {
        let name = self.macro_name(line, position)?;
        let mut body = &line[1..];
        let mut parameters = None;
        if body.first().is_some_and(|token| token.kind.is(b'(') && !token.follows_space) {
            let malformed = || {
                Failure::new(position, "the macro's parameters must be a list of different names")
            };
            let close = body.iter().position(|token| token.kind.is(b')')).ok_or_else(malformed)?;
            let names = parameters.insert(FxHashMap::default());
            for parameter in body[1..close].split(|token| token.kind.is(b',')).filter(|_| close > 1)
            {
                match parameter {
                    [Token { kind: Kind::Word(symbol), .. }]
                        if names.insert(*symbol, names.len()).is_none() => {}
                    _ => return Err(malformed()),
                }
            }
            body = &body[close + 1..];
        }
        if [body.first(), body.last()].into_iter().flatten().any(|token| token.kind == PASTE) {
            return Err(Failure::new(position, "`##` cannot start or end a macro"));
        }
        let pastes = body.iter().any(|token| token.kind == PASTE);
        if pastes && self.language.is_es() && !self.language.is_lenient() {
            return Err(Failure::new(position, "GLSL ES has no `##` operator"));
        }
        if parameters.is_some()
            && body.iter().any(|token| token.kind.is(b'#'))
            && !self.language.is_lenient()
        {
            return Err(Failure::new(position, "GLSL has no strings, and so no `#` operator"));
        }
        let new = Rc::new(Macro { parameters, body: body.to_vec() });
        match self.slot(name).definition.replace(Definition::User(new.clone())) {
            Some(Definition::User(old)) if !old.same_as(&new) && !self.language.is_lenient() => {
                Err(Failure::new(
                    position,
                    format!("the macro `{}` already has another definition", self.spelling(name)),
                ))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn undefine(&mut self, line: &[Token], position: Position) -> Outcome {
        let name = self.macro_name(line, position)?;
        self.slot(name).definition = None;
        self.expect_end(&line[1..])
    }

    fn unexpanded_token(&mut self) -> Outcome<Token> {
        loop {
            match self.pending.pop() {
                Some(Token { kind: Kind::Release(symbol), .. }) => {
                    self.slot(symbol).expanding = false
                }
                Some(token) => return Ok(token),
                None => return self.source_token(),
            }
        }
    }

    pub(super) fn expanded_token(&mut self) -> Outcome<Token> {
        loop {
            let token = self.unexpanded_token()?;
            if let Some(token) = self.expand(token)? {
                return Ok(token);
            }
        }
    }

    /// Expands `tokens` on their own. In a `condition`, `defined` is an operator.
    pub(super) fn expand_all(
        &mut self,
        tokens: &[Token],
        position: Position,
        condition: bool,
    ) -> Outcome<Vec<Token>> {
        self.spend(tokens.len(), position)?;
        self.pending.push(Token { kind: Kind::End, position, follows_space: false, inert: false });
        self.pending.extend(tokens.iter().rev());
        let mut expanded = Vec::with_capacity(tokens.len());
        loop {
            let token = self.unexpanded_token()?;
            if token.kind == Kind::End {
                return Ok(expanded);
            } else if condition && self.word(&token) == Some("defined") {
                let value = self.defined_operand(token.position)?;
                expanded.push(self.number(value.into(), token));
            } else {
                expanded.extend(self.expand(token)?);
            }
        }
    }

    fn defined_operand(&mut self, position: Position) -> Outcome<bool> {
        let first = self.unexpanded_token()?.kind;
        let name = if first.is(b'(') { self.unexpanded_token()?.kind } else { first };
        match name {
            Kind::Word(symbol) if name == first || self.unexpanded_token()?.kind.is(b')') => {
                Ok(self.is_defined(symbol))
            }
            _ => Err(Failure::new(position, "`defined` needs the name of a macro")),
        }
    }

    fn number(&mut self, value: u32, place: Token) -> Token {
        Token { kind: Kind::Number(self.text.symbols.intern(&value.to_string())), ..place }
    }

    /// Gives `token` back if it stands for itself, and otherwise queues its replacement.
    fn expand(&mut self, token: Token) -> Outcome<Option<Token>> {
        let (Kind::Word(name), false) = (token.kind, token.inert) else { return Ok(Some(token)) };
        let Slot { definition, expanding } = self.slot(name).clone();
        let definition = match definition {
            None => return Ok(Some(token)),
            Some(_) if expanding => return Ok(Some(Token { inert: true, ..token })),
            Some(Definition::Line) => return Ok(Some(self.number(token.position.line, token))),
            Some(Definition::File) => return Ok(Some(self.number(token.position.string, token))),
            Some(Definition::Number(value)) => return Ok(Some(self.number(value, token))),
            Some(Definition::User(definition)) => definition,
        };
        let mut arguments = Vec::new();
        if let Some(parameters) = &definition.parameters {
            let next = self.unexpanded_token()?;
            if !next.kind.is(b'(') {
                self.pending.push(next);
                return Ok(Some(token));
            }
            arguments = self.arguments(token.position)?;
            let empty_call =
                parameters.is_empty() && arguments.len() == 1 && arguments[0].is_empty();
            if arguments.len() != parameters.len() && !empty_call {
                let (name, wanted, given) =
                    (self.spelling(name), parameters.len(), arguments.len());
                let message = format!("the macro `{name}` takes {wanted} arguments, not {given}");
                return Err(Failure::new(token.position, message));
            }
        }
        let replacement = self.nested(token.position, |this| {
            this.substitute(&definition, &arguments, token.position)
        })?;
        self.slot(name).expanding = true;
        self.pending.push(Token { kind: Kind::Release(name), ..token });
        self.pending.extend(replacement.into_iter().rev());
        Ok(None)
    }

    /// Reads a call's arguments, after its opening parenthesis.
    fn arguments(&mut self, position: Position) -> Outcome<Vec<Vec<Token>>> {
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let mut token = self.unexpanded_token()?;
            match token.kind {
                Kind::End => {
                    return Err(Failure::new(
                        position,
                        "this macro call has no closing parenthesis",
                    ));
                }
                Kind::Word(symbol) => token.inert |= self.slot(symbol).expanding,
                kind if depth == 0 && (kind.is(b',') || kind.is(b')')) => {
                    arguments.push(std::mem::take(&mut argument));
                    if kind.is(b')') {
                        return Ok(arguments);
                    }
                    continue;
                }
                kind => depth += i32::from(kind.is(b'(')) - i32::from(kind.is(b')')),
            }
            argument.push(token);
        }
    }

    fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &[Vec<Token>],
        position: Position,
    ) -> Outcome<Vec<Token>> {
        let body = &definition.body;
        let mut replacement: Vec<Token> = Vec::with_capacity(body.len());
        // Whether the left operand of a coming `##` has any tokens.
        let mut has_left = false;
        for (index, token) in body.iter().enumerate().filter(|(_, token)| token.kind != PASTE) {
            let pasted_left = index > 0 && body[index - 1].kind == PASTE;
            let pasted = pasted_left || body.get(index + 1).is_some_and(|next| next.kind == PASTE);
            let start = replacement.len();
            match definition.parameter(token) {
                Some(parameter) if pasted => replacement.extend(&arguments[parameter]),
                Some(parameter) => {
                    replacement.extend(self.expand_all(&arguments[parameter], position, false)?)
                }
                None => replacement.push(Token { position, ..*token }),
            }
            let added = replacement.len() - start;
            self.spend(added.max(1), position)?;
            if pasted_left && has_left && added > 0 {
                let right = replacement.remove(start);
                replacement[start - 1] = self.paste(replacement[start - 1], right)?;
            }
            has_left = added > 0 || (pasted_left && has_left);
        }
        Ok(replacement)
    }

    fn paste(&mut self, left: Token, right: Token) -> Outcome<Token> {
        let symbols = &mut self.text.symbols;
        let text = symbols.spell(left.kind) + &symbols.spell(right.kind);
        let mut scanner = Scanner::new(text.as_bytes());
        let kinds = [(); 2].map(|()| scanner.token(symbols).ok().map(|token| token.kind));
        self.spend(text.len() / 8, left.position)?;
        match kinds {
            [Some(kind), Some(Kind::End)] if kind != Kind::End => {
                Ok(Token { kind, inert: false, ..left })
            }
            _ => Err(Failure::new(
                left.position,
                format!("pasting gives `{text}`, which is not one token"),
            )),
        }
    }
}
