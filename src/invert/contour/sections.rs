//! What a contour in `s` leaves out of a double transform, judged by its sections at real values of
//! `v`.
//!
//! v·F(s, v) is the transform of the function averaged over an exponential amount of work with mean
//! 1/v. An average over work has the oscillations in time of each amount that it takes in.

use super::remainder::{BoundsRemainder, ContourRemainder, RemainderQuery};
use crate::algebra::{ContourRange, Expr};
use crate::context::Budget;
use crate::error::Result;
use crate::invert::analysis::{CompiledTransform, Frame, Transform, depth_for, normal_form};
use crate::invert::method::USUAL_DIGITS;
use crate::invert::stop::StopReason;
use crate::number::{Magnitude, rational};

/// The values of v, times the work. The odd digits keep them off a pole.
const RATES: [f64; 2] = [1.1875, 50.0];

pub(in crate::invert) struct Sections([CompiledTransform; 2]);

impl Sections {
    pub fn new(transform: &Expr, work: &Expr) -> Result<Self> {
        let mean_rate = work.to_f64().recip().clamp(1e-100, 1e100);
        let unit = mean_rate.log2().round().exp2();
        let section = |rate: f64| -> Result<CompiledTransform> {
            let v = Expr::number(rational(rate * unit));
            let averaged = transform.subs(&Expr::v(), &v) * v;
            let normal = normal_form(&averaged, &Expr::s())?;
            Ok(CompiledTransform::new(&normal, ContourRange::Line))
        };
        Ok(Self([section(RATES[0])?, section(RATES[1])?]))
    }

    /// The size of the transform near the origin.
    pub fn scale(&self, frame: Frame) -> Magnitude {
        Magnitude::exp(self.0[0].envelope().scaled(frame).log_scale())
    }

    pub fn remainder(
        &self,
        query: RemainderQuery,
        budget: &Budget,
    ) -> Result<ContourRemainder, StopReason> {
        let time = query.frame.rate.high.recip();
        let mut sum = ContourRemainder::NONE;
        for section in &self.0 {
            let map = section
                .singularity_map(time, depth_for(USUAL_DIGITS))
                .ok_or(StopReason::Unlocated)?;
            sum = sum.plus(section.remainder(&map, query, budget)?);
        }
        Ok(sum)
    }
}
