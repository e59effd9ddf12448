//! Expressions compiled to a flat list of steps, which runs in any scalar.

use super::{Binder, Evaluable, Expr, ExprMap, Function, Node, postorder};
use crate::number::{Rational, Scalar, ratio, small_integer};
use std::collections::HashMap;

/// The size that a parameter of a special function is priced at, if it varies.
const USUAL_PARAMETER: u64 = 100;

/// Registers hold the variables, then the constants, then the result of each step in turn.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    variables: usize,
    constants: Vec<Expr>,
    steps: Vec<TapeStep>,
    outputs: Vec<Operand>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operand {
    Variable(usize),
    Constant(usize),
    Step(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum TapeStep {
    Add(Operand, Operand),
    Neg(Operand),
    Mul(Operand, Operand),
    Recip(Operand),
    Powi(Operand, i64),
    Sqrt(Operand),
    Pow(Operand, Rational),
    Call(Function, Vec<Operand>),
    Bound(Binder, Vec<Operand>),
}

/// A tape with its constants evaluated in one scalar.
#[derive(Clone)]
pub(crate) struct Program<'a, S> {
    tape: &'a Tape,
    constants: Vec<S>,
    results: Vec<S>,
}

impl Tape {
    pub fn compile(outputs: &[Expr], variables: &[Expr]) -> Self {
        let tape = Self {
            variables: variables.len(),
            constants: Vec::new(),
            steps: Vec::new(),
            outputs: Vec::new(),
        };
        let known = variables
            .iter()
            .enumerate()
            .map(|(k, variable)| (variable.clone(), Operand::Variable(k)))
            .collect();
        let mut compiler = TapeCompiler {
            tape,
            known,
            emitted: HashMap::new(),
        };
        for part in postorder(outputs, |part| !part.is_constant()) {
            // A negative power is left to whoever uses it: a product needs only one division for
            // all of them.
            if !part.is_constant() && inverse_of(part).is_none() {
                compiler.operand(part);
            }
        }
        compiler.tape.outputs = outputs
            .iter()
            .map(|output| compiler.operand(output))
            .collect();
        compiler.tape
    }

    pub fn steps(&self) -> usize {
        self.steps.len()
    }

    /// A rough count of the multiplications in one run.
    pub fn cost(&self) -> u64 {
        let size = |operand: &Operand| match *operand {
            Operand::Constant(index) => self.constants[index].to_f64().abs().min(1e6) as u64,
            _ => USUAL_PARAMETER,
        };
        let cost = |step: &TapeStep| match step {
            TapeStep::Add(..) | TapeStep::Neg(_) | TapeStep::Mul(..) => 1,
            TapeStep::Recip(_) => 2,
            TapeStep::Powi(_, power) => 2 * u64::from(power.ilog2()),
            TapeStep::Sqrt(_) => 5,
            TapeStep::Pow(..) => 40,
            // The series and recurrences of a special function are as long as its parameters.
            TapeStep::Call(function @ Function::Special(_), operands) => {
                let parameters = operands[..operands.len() - 1].iter();
                function.cost() + 10 * parameters.map(size).sum::<u64>()
            }
            TapeStep::Call(function, _) => function.cost(),
            TapeStep::Bound(binder, _) => binder.kind().least_cost(),
        };
        self.steps.iter().map(cost).sum()
    }

    pub fn constants(&self) -> &[Expr] {
        &self.constants
    }

    pub fn bind<S: Evaluable>(&self, value: impl FnMut(&Expr) -> S) -> Program<'_, S> {
        self.with_constants(self.constants.iter().map(value).collect())
    }

    /// For a caller that keeps the values of the [constants](Self::constants).
    pub fn with_constants<S>(&self, constants: Vec<S>) -> Program<'_, S> {
        Program {
            tape: self,
            constants,
            results: Vec::new(),
        }
    }
}

impl<S: Evaluable> Program<'_, S> {
    /// The outputs, in order.
    pub fn run<'a>(&'a mut self, variables: &'a [S]) -> impl Iterator<Item = &'a S> {
        debug_assert_eq!(variables.len(), self.tape.variables);
        self.results.clear();
        for step in &self.tape.steps {
            let read = |operand: &Operand| self.read(*operand, variables);
            let result = match step {
                TapeStep::Add(a, b) => read(a).add(read(b)),
                TapeStep::Neg(a) => read(a).neg(),
                TapeStep::Mul(a, b) => read(a).mul(read(b)),
                TapeStep::Recip(a) => read(a).recip(),
                TapeStep::Powi(a, power) => read(a).powi(*power),
                TapeStep::Sqrt(a) => read(a).sqrt(),
                TapeStep::Pow(a, power) => read(a).pow(power),
                TapeStep::Call(function, arguments) => match arguments.as_slice() {
                    [only] => S::call(*function, &[read(only)]),
                    _ => S::call(*function, &arguments.iter().map(read).collect::<Vec<_>>()),
                },
                TapeStep::Bound(binder, operands) => {
                    S::bound(binder, &operands.iter().map(read).collect::<Vec<_>>())
                }
            };
            self.results.push(result);
        }
        self.tape
            .outputs
            .iter()
            .map(|&output| self.read(output, variables))
    }

    /// The first output.
    pub fn value(&mut self, variables: &[S]) -> S {
        let _ = self.run(variables);
        self.read(self.tape.outputs[0], variables).clone()
    }

    fn read<'a>(&'a self, operand: Operand, variables: &'a [S]) -> &'a S {
        match operand {
            Operand::Variable(index) => &variables[index],
            Operand::Constant(index) => &self.constants[index],
            Operand::Step(index) => &self.results[index],
        }
    }
}

struct TapeCompiler {
    tape: Tape,
    known: ExprMap<Operand>,
    emitted: HashMap<TapeStep, Operand>,
}

/// The base and the positive exponent, if this is a negative power.
fn inverse_of(expr: &Expr) -> Option<(&Expr, Rational)> {
    let (base, exponent) = expr.base_and_exponent();
    exponent
        .as_rational()
        .filter(|power| **power < Rational::ZERO)
        .map(|power| (base, -power))
}

impl TapeCompiler {
    fn emit(&mut self, step: TapeStep) -> Operand {
        *self.emitted.entry(step).or_insert_with_key(|step| {
            self.tape.steps.push(step.clone());
            Operand::Step(self.tape.steps.len() - 1)
        })
    }

    fn operand(&mut self, expr: &Expr) -> Operand {
        if let Some(&known) = self.known.get(expr) {
            return known;
        }
        let (fixed, varying): (Vec<Expr>, Vec<Expr>) =
            expr.operands().iter().cloned().partition(Expr::is_constant);
        let operand = match expr.node() {
            Node::Sum(_) if !varying.is_empty() => {
                let constant = Some(Expr::sum(fixed)).filter(|sum| !sum.is_zero());
                let terms = varying
                    .iter()
                    .chain(&constant)
                    .map(|term| self.operand(term))
                    .collect();
                self.reduce(terms, TapeStep::Add)
            }
            Node::Product(_) if !varying.is_empty() => {
                self.product(&Expr::product(fixed), &varying)
            }
            Node::Power([base, exponent]) if !varying.is_empty() => match exponent.as_rational() {
                Some(power) if *power > Rational::ZERO => self.power(base, power),
                Some(_) => self.product(&Expr::one(), std::slice::from_ref(expr)),
                None => {
                    let logarithm = self.operand(&base.ln());
                    let exponent = self.operand(exponent);
                    let product = self.emit(TapeStep::Mul(logarithm, exponent));
                    self.emit(TapeStep::Call(Function::Exp, vec![product]))
                }
            },
            Node::Call(function, arguments) if !varying.is_empty() => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.operand(argument))
                    .collect();
                self.emit(TapeStep::Call(*function, arguments))
            }
            Node::Binder(binder, operands) if !varying.is_empty() => {
                let operands = operands.iter().map(|x| self.operand(x)).collect();
                self.emit(TapeStep::Bound(binder.clone(), operands))
            }
            // What is neither a constant nor computable evaluates to "unknown" like one.
            _ => {
                self.tape.constants.push(expr.clone());
                Operand::Constant(self.tape.constants.len() - 1)
            }
        };
        self.known.insert(expr.clone(), operand);
        operand
    }

    fn product(&mut self, constant: &Expr, factors: &[Expr]) -> Operand {
        let mut above = Vec::new();
        let mut below = Vec::new();
        for factor in factors {
            match inverse_of(factor) {
                Some((base, power)) => below.push(self.power(base, &power)),
                None => above.push(self.operand(factor)),
            }
        }
        if !below.is_empty() {
            let denominator = self.reduce(below, TapeStep::Mul);
            above.push(self.emit(TapeStep::Recip(denominator)));
        }
        let product = self.reduce(above, TapeStep::Mul);
        match constant.as_integer() {
            Some(1) => product,
            Some(-1) => self.emit(TapeStep::Neg(product)),
            _ => {
                let constant = self.operand(constant);
                self.emit(TapeStep::Mul(constant, product))
            }
        }
    }

    /// A positive power.
    fn power(&mut self, base: &Expr, power: &Rational) -> Operand {
        let base = self.operand(base);
        let (base, whole) = match (small_integer(power), small_integer(&(power / ratio(1, 2)))) {
            (Some(whole), _) => (base, whole),
            (_, Some(halves)) => (self.emit(TapeStep::Sqrt(base)), halves),
            _ => return self.emit(TapeStep::Pow(base, power.clone())),
        };
        if whole == 1 {
            base
        } else {
            self.emit(TapeStep::Powi(base, whole))
        }
    }

    fn reduce(
        &mut self,
        operands: Vec<Operand>,
        step: fn(Operand, Operand) -> TapeStep,
    ) -> Operand {
        operands[1..]
            .iter()
            .fold(operands[0], |result, &next| self.emit(step(result, next)))
    }
}
