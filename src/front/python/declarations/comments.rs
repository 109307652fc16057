//! Reads `# obspure:` comments.

use std::sync::Arc;

use ruff_python_ast::ModModule;
use ruff_python_ast::token::TokenKind;
use ruff_python_parser::Parsed;
use ruff_text_size::Ranged;

use super::sites::{self, Site, SiteKind};
use super::{Declaration, Fact};
use crate::source::{Source, Span};
use crate::verdict::InputError;

const MARKER: &str = "obspure:";

pub fn read(
    source: &Arc<Source>,
    parsed: &Parsed<ModModule>,
    module: &str,
) -> Result<Vec<Declaration>, Vec<InputError>> {
    if !source.text().contains(MARKER) {
        return Ok(Vec::new());
    }
    let is_package = source.path().file_stem().is_some_and(|stem| stem == "__init__");
    let package = if is_package { module } else { module.rsplit_once('.').unwrap_or_default().0 };
    let sites = sites::collect(&parsed.syntax().body, package);

    let (mut declarations, mut errors) = (Vec::new(), Vec::new());
    let tokens = parsed.tokens();
    for (index, token) in tokens.iter().enumerate() {
        if token.kind() != TokenKind::Comment {
            continue;
        }
        let span = source.span(token.range().into());
        let mut parts = span.text().split('#');
        let Some(text) = parts.find_map(|part| part.trim_start().strip_prefix(MARKER)) else {
            continue;
        };
        let is_code = |kind: TokenKind| {
            !kind.is_trivia() && !matches!(kind, TokenKind::Indent | TokenKind::Dedent)
        };
        let next_code = tokens[index..].iter().find(|token| is_code(token.kind()));
        let next_code = next_code.map(|token| token.start().to_usize());
        let comment = Comment { span: &span, sites: &sites, next_code };
        let without_remark = text.split(" --").next().unwrap_or(text);
        for directive in without_remark.split(';') {
            match comment.declare(directive.trim()) {
                Ok(declared) => declarations.extend(declared),
                Err(error) => errors.push(error),
            }
        }
    }
    if errors.is_empty() { Ok(declarations) } else { Err(errors) }
}

struct Comment<'a> {
    span: &'a Span,
    sites: &'a [Site],
    next_code: Option<usize>,
}

impl Comment<'_> {
    fn declare(&self, directive: &str) -> Result<Vec<Declaration>, InputError> {
        let (word, rest) = directive.split_once(char::is_whitespace).unwrap_or((directive, ""));
        let items: Vec<&str> = rest.split([',', ' ']).filter(|item| !item.is_empty()).collect();
        let (names, facts) = match word {
            "deterministic" => (self.subjects(word, &items)?, vec![Fact::Deterministic]),
            "setting" => (self.subjects(word, &items)?, vec![Fact::Setting]),
            "allow-shared-result" => (self.subjects(word, &items)?, vec![Fact::SharedResult]),
            "accept" if items.is_empty() => {
                (self.site(word)?.names.clone(), vec![Fact::Accepted { code: None }])
            }
            "accept" => {
                let accept = |code: &&str| Fact::Accepted { code: Some(code.to_string()) };
                (self.site(word)?.names.clone(), items.iter().map(accept).collect())
            }
            "type" => {
                let site = self.site(word)?;
                (site.names.clone(), vec![self.parameter_type(site, rest)?])
            }
            _ => {
                return Err(self.error(format!(
                    "`{word}` is no declaration; write `deterministic`, `setting`, `type`, \
                     `allow-shared-result` or `accept`"
                )));
            }
        };
        let pairs = names.iter().flat_map(|name| facts.iter().map(move |fact| (name, fact)));
        pairs.map(|(name, fact)| Declaration::new(name, fact.clone(), self.span.clone())).collect()
    }

    /// The names listed, or else those that the statement binds. An import gets both its names.
    fn subjects(&self, word: &str, listed: &[&str]) -> Result<Vec<String>, InputError> {
        let mut names: Vec<String> = listed.iter().map(|name| name.to_string()).collect();
        if names.is_empty() {
            names.clone_from(&self.site(word)?.names);
        }
        let is_bound = |name: &String| self.sites.iter().any(|site| site.names.contains(name));
        if let Some(name) = names.iter().find(|name| !name.contains(['.', '*']) && !is_bound(name))
        {
            return Err(self.error(format!("this module defines no `{name}`")));
        }
        let origins: Vec<String> = names.iter().filter_map(|name| self.origin(name)).collect();
        Ok([names, origins].concat())
    }

    fn origin(&self, name: &str) -> Option<String> {
        let (head, tail) = name.split_at(name.find('.').unwrap_or(name.len()));
        self.sites.iter().find_map(|site| {
            let SiteKind::Import { origins } = &site.kind else { return None };
            let index = site.names.iter().position(|bound| bound == head)?;
            Some(format!("{}{tail}", origins[index]))
        })
    }

    fn parameter_type(&self, site: &Site, text: &str) -> Result<Fact, InputError> {
        let Some((parameter, annotation)) = text.split_once(':') else {
            return Err(self.error("write a parameter's type as `type NAME: TYPE`".to_owned()));
        };
        let (parameter, annotation) = (parameter.trim().to_owned(), annotation.trim().to_owned());
        match &site.kind {
            SiteKind::Definition { parameters } if parameters.contains(&parameter) => {
                Ok(Fact::Type { parameter, annotation })
            }
            _ => {
                let function = site.names.join(", ");
                Err(self.error(format!("`{function}` has no parameter `{parameter}`")))
            }
        }
    }

    /// The statement that the comment is beside, above or in. A remark that opens a function's
    /// body is about the function, unless it declares a setting.
    fn site(&self, word: &str) -> Result<&Site, InputError> {
        let offset = self.span.bytes().start;
        let before = &self.span.source().text()[..offset];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let stands_alone = before[line_start..].trim().is_empty();
        let is_near = |site: &&Site| {
            let (start, end) = (site.range.start().to_usize(), site.range.end().to_usize());
            let code_end = self.span.source().text()[..end].trim_end().len();
            (start <= offset && code_end > line_start)
                || (stands_alone && self.next_code == Some(start))
        };
        let near = || self.sites.iter().filter(is_near).filter(|site| !site.names.is_empty());
        let is_definition = |site: &&Site| matches!(site.kind, SiteKind::Definition { .. });
        let (found, place) = match word {
            "setting" => (near().rfind(|site| !is_definition(site)), "an assignment"),
            _ => (near().rfind(is_definition).or_else(|| near().next()), "a function's definition"),
        };
        found.ok_or_else(|| self.error(format!("`{word}` belongs on {place} or on the line above")))
    }

    fn error(&self, message: String) -> InputError {
        InputError::at(self.span, message)
    }
}
