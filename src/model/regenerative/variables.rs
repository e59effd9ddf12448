//! The random variables of a process with general delays: passage times and accumulated reward.

use super::Renewal;
use crate::algebra::{Expr, Points};
use crate::error::{Result, bail};
use crate::invert::{Options, checked_times, invert};
use crate::law::{Curve, Distribution, Moments, Prepared, RandomVariable, moments_from_expansion};
use crate::model::quantity::Quantity;
use crate::number::{Estimates, Memo, Scalar};
use std::sync::{Arc, OnceLock};

impl Renewal {
    pub fn passage(&self, target: &[bool]) -> RandomVariable {
        RandomVariable::new(Passage { process: self.clone(), target: target.to_vec(), lst: OnceLock::new() })
    }

    pub fn accumulated_at(&self, times: &Points) -> Result<Vec<RandomVariable>> {
        checked_times(times)?;
        let transforms = Arc::new(Memo::default());
        Ok(times
            .iter()
            .map(|time| {
                RandomVariable::new(Accumulated { process: self.clone(), time, transforms: transforms.clone() })
            })
            .collect())
    }
}

#[derive(Debug)]
struct Passage {
    process: Renewal,
    target: Vec<bool>,
    lst: OnceLock<Result<Expr>>,
}

impl Distribution for Passage {
    /// The cdf is the probability of the target, once that is never left.
    fn lst(&self) -> Result<Expr> {
        let arrived = || self.process.transforms(&Quantity::indicator(self.target.iter().copied()), None, &self.target);
        self.lst.get_or_init(|| Ok(arrived()?.remove(0) * Expr::s())).clone()
    }

    fn require_values(&self) -> Result<()> {
        self.lst()?.require_values(&["s"])
    }

    fn moments(&self, highest: usize, _: &Options) -> Result<Moments> {
        moments_from_expansion(&self.lst()?, &Expr::one(), highest, |coefficient| Ok(coefficient.clone()))
            .map(Moments::from)
    }
}

#[derive(Debug)]
struct Accumulated {
    process: Renewal,
    time: Expr,
    /// Of E B^j/j! up to an order, for all times.
    transforms: Arc<Memo<usize, Result<Vec<Expr>>>>,
}

impl Accumulated {
    fn transforms(&self, highest: usize) -> Result<Vec<Expr>> {
        let (process, stops) = (&self.process, self.process.no_stops());
        self.transforms.get(highest, || match highest {
            // The mean is the integral of the mean rate.
            ..=1 => Ok(vec![
                Expr::s().recip(),
                process.transforms(&process.states.reward.clone()?, None, &stops)?.remove(0) / Expr::s(),
            ]),
            _ => process.transforms(&Quantity::constant(Expr::one(), stops.len()), Some(highest), &stops),
        })
    }
}

impl Distribution for Accumulated {
    fn lst(&self) -> Result<Expr> {
        bail!("with general delays, the LST of the accumulated reward has no closed form")
    }

    fn require_values(&self) -> Result<()> {
        self.process.require_no_loss()?;
        self.process.states.reward.clone()?.require_values()
    }

    fn moments(&self, highest: usize, options: &Options) -> Result<Moments> {
        let mut series = vec![Expr::one().estimate(&options.accuracy)?];
        for transform in &self.transforms(highest)?[1..=highest] {
            series.extend(invert(transform, &Points::one(self.time.clone()), options)?.get(0));
        }
        Ok(Moments::of_series(&series))
    }

    fn curve(&self, curve: &Curve, amounts: &Points, options: &Options) -> Result<Estimates> {
        self.prepare(curve, 0.0, options)?.over(amounts)
    }

    fn prepare(&self, _: &Curve, _: f64, _: &Options) -> Result<Prepared<'_>> {
        bail!("with general delays only the moments of the accumulated reward are analysed; use method=\"simulation\"")
    }
}
