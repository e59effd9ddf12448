//! Turns pest's parse tree into the syntax tree.

use std::sync::Arc;

use pest::Parser;
use pest::error::InputLocation;

use super::ast::{Argument, Ast, Kind, Name, Relation, Scaling, Signature, Span, Statement};
use super::explain::syntax_error;
use super::split::Splitter;
use crate::error::{Error, Result};
use crate::number::{Integer, Rational};
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/bromwich.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The longest run of `^`, `not` or `[…]`. Unlike other operators, each of these deepens the tree.
const MAX_CHAIN: usize = 32;
/// Decimals are exact, so `1e1000000` already takes 400 kB.
const MAX_DECIMAL_EXPONENT: u64 = 1_000_000;

/// The statements of a script, each parsed on its own.
pub(crate) fn parse_script(text: &str) -> impl Iterator<Item = Result<Statement>> {
    Splitter::new(text).map(|span| {
        let span = span?;
        Builder { offset: span.start }.statement(parse(Rule::statement, text, span)?)
    })
}

/// Text that must be a single expression.
pub(crate) fn parse_formula(text: &str) -> Result<Ast> {
    match Splitter::new(text).collect::<Result<Vec<_>>>()?.as_slice() {
        [] => Err(Error::new("expected an expression, but the text is empty").at(0..0)),
        [span] => Builder { offset: span.start }.expression(parse(Rule::formula, text, span.clone())?),
        [_, second, ..] => Err(Error::new("expected one expression, but here is a second").at(second.clone())),
    }
}

fn parse(rule: Rule, text: &str, span: Span) -> Result<Pair<'_>> {
    let statement = &text[span.clone()];
    match Grammar::parse(rule, statement) {
        Ok(mut pairs) => Ok(required(&mut pairs)),
        Err(error) => {
            let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
            Err(syntax_error(statement, position, span.start))
        }
    }
}

/// The children of a pair, without those that only separate the others.
fn children(pair: Pair<'_>) -> impl DoubleEndedIterator<Item = Pair<'_>> {
    use Rule::{and, caret, close, colon, comma, equals, for_, in_, or, unknown};
    pair.into_inner().filter(|child| {
        !matches!(child.as_rule(), and | caret | close | colon | comma | equals | for_ | in_ | or | unknown)
    })
}

fn required<T>(parts: &mut impl Iterator<Item = T>) -> T {
    parts.next().expect("the grammar requires this part")
}

/// Builds the tree of one statement, which starts at `offset` in the source.
struct Builder {
    offset: usize,
}

impl Builder {
    fn statement(&self, pair: Pair) -> Result<Statement> {
        let mut parts = children(pair.clone());
        Ok(match pair.as_rule() {
            Rule::unknowns => {
                Statement::DeclareUnknowns(parts.map(|part| self.signature(part)).collect::<Result<_>>()?)
            }
            Rule::function => Statement::DefineFunction {
                signature: self.signature(required(&mut parts))?,
                body: Arc::new(self.expression(required(&mut parts))?),
            },
            Rule::definition => Statement::Define {
                name: self.name(required(&mut parts)),
                value: self.expression(required(&mut parts))?,
            },
            _ => Statement::Show(self.expression(pair)?),
        })
    }

    fn signature(&self, pair: Pair) -> Result<Signature> {
        let mut names = children(pair).map(|part| self.name(part));
        let (name, parameters) = (required(&mut names), names.collect::<Vec<_>>());
        reject_repeats(&parameters)?;
        Ok(Signature { name, parameters })
    }

    fn expression(&self, mut pair: Pair) -> Result<Ast> {
        // Most levels of precedence have no operator, and only wrap the next.
        while pair.as_rule() != Rule::list && pair.as_rule() != Rule::call && pair.clone().into_inner().len() == 1 {
            pair = required(&mut pair.into_inner());
        }
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => Kind::Number(decimal(pair.as_str()).map_err(|error| error.at(span.clone()))?),
            Rule::text => Kind::Text(pair.as_str().trim_matches('"').into()),
            Rule::name => Kind::Name(pair.as_str().into()),
            Rule::expression => Kind::Or(self.operands(pair)?),
            Rule::conjunction => Kind::And(self.operands(pair)?),
            Rule::comparison => {
                let (first, rest) = self.run(pair, relation)?;
                Kind::Comparison { first: Box::new(first), rest }
            }
            Rule::range => {
                let mut parts = self.operands(pair)?.into_iter().map(Box::new);
                let (start, end) = (required(&mut parts), required(&mut parts.by_ref().rev()));
                Kind::Range { start, step: parts.next(), end }
            }
            Rule::sum => {
                let (first, rest) = self.run(pair, |sign| sign == "-")?;
                let rest =
                    rest.into_iter().map(|(minus, term)| if minus { negate(term.span.start, term) } else { term });
                Kind::Sum(std::iter::once(first).chain(rest).collect())
            }
            Rule::product => {
                let (first, rest) = self.run(pair, |sign| if sign == "*" { Scaling::Times } else { Scaling::Over })?;
                Kind::Product { first: Box::new(first), rest }
            }
            Rule::call => self.call(pair)?,
            Rule::list => self.list(pair)?,
            Rule::negation => return self.negation(pair),
            Rule::power => return self.tower(self.chain(pair)?),
            Rule::signed => return self.tower(vec![pair]),
            Rule::indexed => return self.indexed(pair),
            rule => unreachable!("{rule:?} is no expression"),
        };
        Ok(Ast { kind, span })
    }

    fn operands(&self, pair: Pair) -> Result<Vec<Ast>> {
        children(pair).map(|part| self.expression(part)).collect()
    }

    /// A first operand, then each further one with the operator before it.
    fn run<T>(&self, pair: Pair, read_operator: impl Fn(&str) -> T) -> Result<(Ast, Vec<(T, Ast)>)> {
        let mut parts = children(pair);
        let first = self.expression(required(&mut parts))?;
        let mut rest = Vec::new();
        while let Some(operator) = parts.next() {
            rest.push((read_operator(operator.as_str()), self.expression(required(&mut parts))?));
        }
        Ok((first, rest))
    }

    /// The children of a rule that nests once for each of them.
    fn chain<'a>(&self, pair: Pair<'a>) -> Result<Vec<Pair<'a>>> {
        let links: Vec<_> = children(pair).collect();
        match links.get(MAX_CHAIN) {
            Some(link) => {
                Err(Error::new(format!("operators are nested more than {MAX_CHAIN} deep")).at(self.span(link)))
            }
            None => Ok(links),
        }
    }

    fn negation(&self, pair: Pair) -> Result<Ast> {
        let span = self.span(&pair);
        let mut parts = self.chain(pair)?.into_iter().rev();
        let operand = self.expression(required(&mut parts))?;
        Ok(parts.fold(operand, |operand, _| Ast { kind: Kind::Not(Box::new(operand)), span: span.clone() }))
    }

    /// `-a^-b^c` is `-(a^(-(b^c)))`: built from the right, each sign applies to the power that follows it.
    fn tower(&self, levels: Vec<Pair>) -> Result<Ast> {
        let mut above: Option<Ast> = None;
        for level in levels.into_iter().rev() {
            let start = self.span(&level).start;
            let mut parts = children(level).rev();
            let mut tree = self.expression(required(&mut parts))?;
            if let Some(exponent) = above {
                let span = start..exponent.span.end;
                tree = Ast { kind: Kind::Power { base: Box::new(tree), exponent: Box::new(exponent) }, span };
            }
            let negative = parts.filter(|sign| sign.as_rule() == Rule::minus).count() % 2 == 1;
            above = Some(if negative { negate(start, tree) } else { tree });
        }
        Ok(required(&mut above.into_iter()))
    }

    fn indexed(&self, pair: Pair) -> Result<Ast> {
        let whole = self.span(&pair);
        let mut parts = self.chain(pair)?.into_iter();
        let mut tree = self.expression(required(&mut parts))?;
        for indices in parts {
            let span = whole.start..self.span(&indices).end;
            tree = Ast { kind: Kind::Index { list: Box::new(tree), indices: self.operands(indices)? }, span };
        }
        // This takes in any round brackets, which have no node of their own.
        Ok(Ast { span: whole, ..tree })
    }

    fn call(&self, pair: Pair) -> Result<Kind> {
        let mut parts = children(pair);
        let function = self.name(required(&mut parts));
        let arguments = parts.map(|argument| {
            let mut parts = children(argument).rev();
            let value = self.expression(required(&mut parts))?;
            Ok(Argument { name: parts.next().map(|word| self.name(word)), value })
        });
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        reject_repeats(arguments.iter().filter_map(|argument| argument.name.as_ref()))?;
        Ok(Kind::Call { function, arguments })
    }

    fn list(&self, pair: Pair) -> Result<Kind> {
        let Some(generator) = children(pair.clone()).nth(1).filter(|part| part.as_rule() == Rule::generator) else {
            return Ok(Kind::List(self.operands(pair)?));
        };
        let mut parts = children(generator);
        Ok(Kind::Comprehension {
            item: Box::new(self.expression(required(&mut children(pair)))?),
            variable: self.name(required(&mut parts)),
            list: Box::new(self.expression(required(&mut parts))?),
        })
    }

    fn name(&self, pair: Pair) -> Name {
        Name { text: pair.as_str().into(), span: self.span(&pair) }
    }

    /// pest counts the space after an operand as part of it, when it has looked there for an operator.
    fn span(&self, pair: &Pair) -> Span {
        let start = self.offset + pair.as_span().start();
        start..start + pair.as_str().trim_end().len()
    }
}

fn negate(start: usize, operand: Ast) -> Ast {
    Ast { span: start..operand.span.end, kind: Kind::Negate(Box::new(operand)) }
}

fn relation(operator: &str) -> Relation {
    match operator {
        "==" => Relation::Equal,
        "!=" => Relation::Unequal,
        "<" => Relation::Less,
        "<=" => Relation::LessOrEqual,
        ">" => Relation::Greater,
        _ => Relation::GreaterOrEqual,
    }
}

fn reject_repeats<'a>(names: impl IntoIterator<Item = &'a Name>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.into_iter().find(|name| !seen.insert(&name.text)) {
        Some(name) => Err(Error::new(format!("`{}` is given twice", name.text)).at(name.span.clone())),
        None => Ok(()),
    }
}

/// The exact value of a literal such as `1.25e-3`.
fn decimal(literal: &str) -> Result<Rational> {
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i64>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_DECIMAL_EXPONENT);
    let exponent = exponent.ok_or_else(|| Error::new(format!("an exponent may be at most {MAX_DECIMAL_EXPONENT}")))?;
    let digits: Integer = [whole, fraction].concat().parse().expect("the grammar admits only digits");
    let shift = exponent - fraction.len() as i64;
    let scale = Rational::from(Integer::from(10).pow(shift.unsigned_abs() as usize));
    Ok(if shift < 0 { Rational::from(digits) / scale } else { Rational::from(digits) * scale })
}
