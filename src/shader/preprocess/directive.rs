//! Directives: conditionals, `#line`, `#pragma`, `#error` and `#include`.

use super::scanner::Scanner;
use super::{Failure, Kind, Outcome, Preprocessor, Token};
use crate::shader::{Extension, Position, Stage, bounds};

/// An open `#if`.
pub struct Conditional {
    pub position: Position,
    /// Whether the current branch is compiled.
    active: bool,
    /// Whether no later branch can be.
    decided: bool,
    seen_else: bool,
}

/// `path` from `folder`, without `.` and `..` components.
fn resolve(folder: &str, path: &str) -> String {
    let folder = if path.starts_with('/') { "" } else { folder };
    let mut components = Vec::new();
    for component in folder.split('/').chain(path.split('/')) {
        match component {
            "" | "." => {}
            ".." => drop(components.pop()),
            _ => components.push(component),
        }
    }
    format!("/{}", components.join("/"))
}

impl Preprocessor<'_> {
    pub(super) fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.active)
    }

    fn rest_of_line(&mut self) -> Outcome<Vec<Token>> {
        let mut line = Vec::new();
        loop {
            match self.scan()? {
                Token { kind: Kind::Newline | Kind::End, .. } => return Ok(line),
                token => line.push(token),
            }
        }
    }

    pub(super) fn expect_end(&self, rest: &[Token]) -> Outcome {
        match rest.first() {
            Some(token) if !self.language.is_lenient() => {
                let extra = self.text.symbols.spell(token.kind);
                Err(Failure::new(
                    token.position,
                    format!("unexpected `{extra}` after the directive"),
                ))
            }
            _ => Ok(()),
        }
    }

    /// Obeys the directive whose `#` was just read, through the end of its line.
    pub(super) fn directive(&mut self, position: Position) -> Outcome {
        let first = self.scan()?;
        if matches!(first.kind, Kind::Newline | Kind::End) {
            return self.start(position);
        }
        let name = self.text.symbols.spell(first.kind);
        let path = if name == "include" { self.scanner.quoted_path() } else { None };
        let line = self.rest_of_line()?;
        if name == "version" && !self.started {
            return self.version(&line, position);
        }
        self.start(position)?;
        match name.as_str() {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let active = outer && self.condition(&name, &line, position)?;
                self.conditionals.push(Conditional {
                    position,
                    active,
                    decided: active || !outer,
                    seen_else: false,
                });
                Ok(())
            }
            "elif" | "else" | "endif" => self.next_branch(&name, &line, position),
            _ if !self.is_active() => Ok(()),
            "define" => self.define(&line, position),
            "undef" => self.undefine(&line, position),
            "extension" => self.extension(&line, position),
            "line" => self.line(&line, position),
            "pragma" => self.pragma(&line, position),
            "include" => self.include(path, &line, position),
            "error" => Err(Failure::new(
                position,
                format!("#error {}", self.join(&line, " ").trim_start()),
            )),
            "version" => {
                Err(Failure::new(position, "`#version` must come before everything but comments"))
            }
            _ => Err(Failure::new(position, format!("`#{name}` is not a directive"))),
        }
    }

    /// The text of `tokens`, with `space` wherever they had any.
    fn join(&self, tokens: &[Token], space: &str) -> String {
        let spell = |token: &Token| {
            let space = if token.follows_space { space } else { "" };
            format!("{space}{}", self.text.symbols.spell(token.kind))
        };
        tokens.iter().map(spell).collect()
    }

    fn condition(&mut self, directive: &str, line: &[Token], position: Position) -> Outcome<bool> {
        if directive.ends_with("def") {
            let [Token { kind: Kind::Word(name), .. }, rest @ ..] = line else {
                return Err(Failure::new(
                    position,
                    format!("`#{directive}` needs the name of a macro"),
                ));
            };
            self.expect_end(rest)?;
            return Ok(self.is_defined(*name) == (directive == "ifdef"));
        }
        let mut tokens = &self.expand_all(line, position, true)?[..];
        let value = self.evaluate(&mut tokens, position)?;
        self.expect_end(tokens)?;
        Ok(value != 0)
    }

    fn next_branch(&mut self, directive: &str, line: &[Token], position: Position) -> Outcome {
        let Some(mut conditional) = self.conditionals.pop() else {
            return Err(Failure::new(position, format!("`#{directive}` has no `#if`")));
        };
        if directive != "elif" && self.is_active() {
            self.expect_end(line)?;
        }
        if directive == "endif" {
            return Ok(());
        }
        if conditional.seen_else {
            return Err(Failure::new(position, format!("`#{directive}` comes after `#else`")));
        }
        conditional.seen_else = directive == "else";
        conditional.active = !conditional.decided
            && (conditional.seen_else || self.condition("if", line, position)?);
        conditional.decided |= conditional.active;
        self.conditionals.push(conditional);
        Ok(())
    }

    fn line(&mut self, line: &[Token], position: Position) -> Outcome {
        let mut tokens = &self.expand_all(line, position, false)?[..];
        let number = self.evaluate(&mut tokens, position)? as u32;
        // Before GLSL 3.30 the number is that of the directive's own line.
        self.scanner.position.line =
            number.wrapping_add(u32::from(!self.language.at_least(330, 100)));
        match tokens.first() {
            None => Ok(()),
            Some(quote)
                if quote.kind.is(b'"')
                    && self.language.enables(Extension::ARB_shading_language_include) =>
            {
                Ok(())
            }
            Some(_) => {
                self.scanner.position.string = self.evaluate(&mut tokens, position)? as u32;
                self.expect_end(tokens)
            }
        }
    }

    fn pragma(&mut self, line: &[Token], position: Position) -> Outcome {
        let text = self.join(line, "");
        if self.braces > 0
            && (text.starts_with("debug(") || text.starts_with("optimize("))
            && !self.language.is_lenient()
        {
            return Err(Failure::new(position, "this `#pragma` must be outside functions"));
        }
        if text != "STDGLinvariant(all)" || !self.language.at_least(120, 100) {
            return Ok(());
        }
        if self.language.stage == Stage::Fragment && self.language.at_least(0, 300) {
            return Err(Failure::new(
                position,
                "`invariant(all)` cannot be used in a fragment shader",
            ));
        }
        self.text.all_invariant = true;
        Ok(())
    }

    fn include(
        &mut self,
        path: Option<(u8, &[u8])>,
        rest: &[Token],
        position: Position,
    ) -> Outcome {
        if !self.language.enables(Extension::ARB_shading_language_include) {
            return Err(Failure::new(position, "`#include` needs GL_ARB_shading_language_include"));
        }
        let (quote, path) = path
            .ok_or_else(|| Failure::new(position, "`#include` needs a path in quotes or `<>`"))?;
        self.expect_end(rest)?;
        if self.includers.len() == bounds::PREPROCESSOR_DEPTH {
            return Err(Failure::limit(
                position,
                "levels of `#include`",
                bounds::PREPROCESSOR_DEPTH,
            ));
        }
        let includes = &self.options.includes;
        let name = String::from_utf8_lossy(path);
        let beside = self
            .scanner
            .path
            .as_ref()
            .filter(|_| quote == b'"')
            .map(|includer| resolve(includer, ".."));
        let root = name.starts_with('/').then(String::new);
        let mut folders = root.iter().chain(&beside).chain(&includes.search_paths);
        let Some((path, text)) =
            folders.find_map(|folder| includes.strings.get_key_value(&resolve(folder, &name)))
        else {
            return Err(Failure::new(
                position,
                format!("no named string matches `{}`", path.escape_ascii()),
            ));
        };
        // Comments make no tokens, so the text's length counts as well.
        self.spend(text.len() / 16, position)?;
        let mut scanner = Scanner::new(text);
        scanner.path = Some(path.clone());
        scanner.position = Position { line: 1, ..position };
        scanner.continues_comments = self.scanner.continues_comments;
        self.includers.push(std::mem::replace(&mut self.scanner, scanner));
        Ok(())
    }
}
