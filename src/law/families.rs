//! The named laws.

use super::check::{require_not_negative, require_positive, require_probabilities};
use super::{Kind, Law, Phases};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::number::Scalar;

const MAX_ERLANG_PHASES: usize = 10_000;

impl Law {
    /// The exponential law with mean 1/`rate`.
    pub fn exponential(rate: impl Into<Expr>) -> Result<Self> {
        Self::erlang(1, rate)
    }

    /// The sum of `phases` exponential delays, each with this rate.
    pub fn erlang(phases: usize, rate: impl Into<Expr>) -> Result<Self> {
        if !(1..=MAX_ERLANG_PHASES).contains(&phases) {
            bail!("an Erlang law has from 1 to {MAX_ERLANG_PHASES} phases, not {phases}");
        }
        let rate = rate.into();
        Ok(Self::rational(phase("the rate", &rate)?.powi(phases as i64), Phases::in_series(&vec![rate; phases])))
    }

    /// The sum of exponential delays with these rates, which need not differ.
    pub fn hypoexponential(rates: &[Expr]) -> Result<Self> {
        Ok(Self::rational(Expr::product(phases(rates)?), Phases::in_series(rates)))
    }

    /// One exponential delay, whose rate is chosen with these probabilities.
    pub fn hyperexponential(probabilities: &[Expr], rates: &[Expr]) -> Result<Self> {
        if probabilities.len() != rates.len() {
            bail!(
                "each rate needs one probability, but the lists have lengths {} and {}",
                probabilities.len(),
                rates.len()
            );
        }
        let phases = phases(rates)?;
        require_probabilities("the probabilities", probabilities)?;
        let lst = Expr::sum(probabilities.iter().zip(phases).map(|(probability, phase)| probability * phase));
        Ok(Self::rational(lst, Phases::in_parallel(probabilities, rates)))
    }

    /// Always this value.
    pub fn constant(value: impl Into<Expr>) -> Result<Self> {
        let value = value.into();
        require_not_negative("a constant delay or amount of work", &value)?;
        if value.vanishes() {
            return Ok(Self { lst: Expr::one(), atom: Expr::one(), kind: Kind::Rational(None) });
        }
        Ok(Self { lst: (-&value * Expr::s()).exp(), atom: Expr::zero(), kind: Kind::Constant(value) })
    }

    fn rational(lst: Expr, phases: Phases) -> Self {
        Self { lst, atom: Expr::zero(), kind: Kind::Rational(Some(phases.into())) }
    }
}

/// The transform of one exponential delay.
fn phase(name: &str, rate: &Expr) -> Result<Expr> {
    require_positive(name, rate)?;
    Ok(rate / (Expr::s() + rate))
}

fn phases(rates: &[Expr]) -> Result<Vec<Expr>> {
    if rates.is_empty() {
        bail!("the list of rates is empty");
    }
    (1..).zip(rates).map(|(k, rate)| phase(&format!("rate {k}"), rate)).collect()
}
