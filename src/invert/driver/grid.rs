//! Inversion in two variables by the Euler method in each, for a transform that is built from
//! functions of `s` alone and functions of `v` alone. Those are evaluated once for each row or
//! column of the grid of nodes.

use crate::algebra::{Evaluator, Expr, Tape, postorder};
use crate::context::{Budget, Counted};
use crate::error::Result;
use crate::invert::analysis::{Frame, transposed};
use crate::invert::contour::{
    ContourRemainder, MAX_RAISES, RemainderBound, RemainderQuery, Sections, raised,
};
use crate::invert::method::{Method, MethodSettings, first_digits};
use crate::invert::options::Options;
use crate::invert::stop::StopReason;
use crate::invert::summation::{DIFFERENCE_FACTOR, UNCONVERGED_FACTOR, is_far_from_converged};
use crate::invert::work::{allowance, pay};
use crate::number::{Accuracy, Ball, BigFloat, Estimate, Magnitude, Scalar, whole_tier};
use std::f64::consts::LOG2_10;

const MAX_PASSES: usize = 4;
/// Each pass aims at so many digits more than the one before.
const DIGITS_PER_PASS: f64 = 5.0;
/// Working digits beyond those that the two sums lose.
const GUARD_DIGITS: f64 = 3.0;
/// Keeps the count of nodes in range; no budget pays for a line so high.
const MAX_HEIGHT: f64 = 1e6;

/// The inverse at (t, w) of a transform that is analytic in both right half-planes and has no
/// delays.
pub(crate) fn invert_on_grid(transform: &Expr, point: [Expr; 2], accuracy: &Accuracy) -> Estimate {
    let mut grid = match EulerGrid::new(transform, point) {
        Ok(grid) => grid,
        Err(error) => {
            return Options::automatic(*accuracy)
                .method(Method::Euler)
                .failed_with(&error);
        }
    };
    let budget = Budget::new(2 * allowance(accuracy));
    let mut digits = first_digits(accuracy);
    let mut best = GridPass {
        value: Ball::unknown(64),
        assumption: None,
    };
    let mut reason = StopReason::Budget;
    for _ in 0..MAX_PASSES {
        match grid.pass(digits, &budget) {
            Ok(pass) if pass.supersedes(&best) => best = pass,
            Ok(_) => {}
            Err(stop) => {
                reason = stop;
                break;
            }
        }
        if accuracy.accepts(&best.value) {
            break;
        }
        digits += DIGITS_PER_PASS;
        for axis in &mut grid.axes {
            axis.height = 1.2 * axis.height + 40.0;
        }
    }
    let GridPass { value, assumption } = best;
    let is_unconverged = is_far_from_converged(value.radius(), value.size(), Magnitude::ZERO);
    let margin = if is_unconverged {
        value.radius() * UNCONVERGED_FACTOR
    } else {
        Magnitude::ZERO
    };
    let estimate = Estimate::within(value.widened(margin), accuracy, Method::Euler.name());
    reason.explain(assumption.into_iter().fold(estimate, Estimate::noting))
}

struct GridPass {
    value: Ball<BigFloat>,
    assumption: Option<String>,
}

impl GridPass {
    /// A later pass that contradicts an earlier one has seen more.
    fn supersedes(&self, earlier: &Self) -> bool {
        self.value.radius() < earlier.value.radius()
            || !(&self.value - &earlier.value).contains_zero()
    }
}

/// One of the two variables.
struct GridAxis {
    /// The functions of this variable alone.
    parts: Tape,
    /// The time or the work.
    coordinate: Expr,
    sections: Sections,
    /// That of its line.
    height: f64,
}

impl GridAxis {
    /// Raises the line until it leaves out only a share 10^-`digits` of the transform.
    fn bound_remainder(
        &mut self,
        digits: f64,
        budget: &Budget,
    ) -> Result<RemainderBound, StopReason> {
        let frame = Frame::at(0.0, &self.coordinate);
        let allowed = self.sections.scale(frame) * Magnitude::exp10(-digits);
        for _ in 0..MAX_RAISES {
            let settings = MethodSettings::new(digits, self.height);
            let covered = Method::Euler
                .covered_height(&settings)
                .ok_or(StopReason::Unbounded)?;
            let query = RemainderQuery {
                frame,
                covered,
                allowed,
            };
            match self.sections.remainder(query, budget)? {
                ContourRemainder::Small(bound) => {
                    let size = bound.size * frame.rate.high;
                    return Ok(RemainderBound { size, ..bound });
                }
                ContourRemainder::Above(needed) => self.height = raised(self.height, needed),
            }
        }
        Err(StopReason::Stalled)
    }
}

struct EulerGrid {
    /// For `s`, and for `v`.
    axes: [GridAxis; 2],
    /// The transform in terms of the values of their parts.
    whole: Tape,
}

impl EulerGrid {
    fn new(transform: &Expr, [t, w]: [Expr; 2]) -> Result<Self> {
        let s = Expr::s();
        let v = Expr::v();
        let sections_in_s = Sections::new(transform, &w)?;
        let sections_in_v = Sections::new(&transposed(transform), &t)?;

        let is_mixed = |part: &Expr| part.depends_on(&s) && part.depends_on(&v);
        let all = postorder([transform], is_mixed);
        let parts_in = |variable: &Expr| -> Vec<Expr> {
            let own = all
                .iter()
                .filter(|part| !is_mixed(part) && part.depends_on(variable));
            own.map(|&part| part.clone()).collect()
        };
        let parts_in_s = parts_in(&s);
        let parts_in_v = parts_in(&v);
        let parts = [&parts_in_s[..], &parts_in_v].concat();
        let names: Vec<Expr> = (0..parts.len())
            .map(|k| Expr::symbol(&format!("#{k}")))
            .collect();
        let named = transform.fold(is_mixed, |part, operands: &[&Expr]| {
            match parts.iter().position(|own| own == part) {
                Some(k) => names[k].clone(),
                None => part.rebuilt(operands),
            }
        });
        let axis = |parts: &[Expr], variable, coordinate, sections| GridAxis {
            parts: Tape::compile(parts, &[variable]),
            coordinate,
            sections,
            height: 0.0,
        };
        Ok(Self {
            axes: [
                axis(&parts_in_s, s, t, sections_in_s),
                axis(&parts_in_v, v, w, sections_in_v),
            ],
            whole: Tape::compile(&[named], &names),
        })
    }

    /// Two orders, with the remainders of both lines.
    fn pass(&mut self, digits: f64, budget: &Budget) -> Result<GridPass, StopReason> {
        let in_time = self.axes[0].bound_remainder(digits, budget)?;
        let in_work = self.axes[1].bound_remainder(digits, budget)?;
        let settings = |axis: &GridAxis| MethodSettings::new(digits, axis.height.min(MAX_HEIGHT));
        let settings = self.axes.each_ref().map(settings);
        let coarse = self.sum(settings, budget)?;
        let fine = self.sum(settings.map(MethodSettings::finer), budget)?;
        let truncation = (&fine - coarse.centre()).upper() * DIFFERENCE_FACTOR;
        Ok(GridPass {
            value: fine.widened(truncation + in_time.size + in_work.size),
            assumption: in_time.assumption().or(in_work.assumption()),
        })
    }

    fn sum(&self, [outer, inner]: [MethodSettings; 2], budget: &Budget) -> Counted<Ball<BigFloat>> {
        let [rows, columns] = [outer, inner].map(|settings| Method::Euler.cost(&settings));
        let digits = outer.digits + rows.digits_lost + columns.digits_lost + GUARD_DIGITS;
        let bits = whole_tier(digits * LOG2_10);
        let nodes = 2 * rows.evaluations * columns.evaluations;
        pay(budget, nodes * (self.whole.cost() + 4), bits)?;

        let mut constants = Evaluator::<BigFloat>::new(bits);
        let tapes = [&self.axes[0].parts, &self.axes[1].parts, &self.whole];
        let [mut in_s, mut in_v, mut whole] =
            tapes.map(|tape| tape.bind(|constant| constants.value(constant)));
        let rates = self
            .axes
            .each_ref()
            .map(|axis| constants.value(&axis.coordinate).recip());
        let mut columns: Vec<Vec<Ball<BigFloat>>> = Vec::new();
        let mut row = |z: &Ball<BigFloat>| {
            let own: Vec<_> = in_s.run(&[z * &rates[0]]).cloned().collect();
            let mirrored: Vec<_> = own.iter().map(Ball::conj).collect();
            // The method needs a real function, so the real and the imaginary part go through it in
            // turn.
            let mut imaginary = Vec::new();
            let real = Method::Euler.run(&inner, bits, &mut |z: &Ball<BigFloat>| {
                let index = imaginary.len();
                if index == columns.len() {
                    columns.push(in_v.run(&[z * &rates[1]]).cloned().collect());
                }
                let [a, b] =
                    [&own, &mirrored].map(|row| whole.value(&[&row[..], &columns[index]].concat()));
                imaginary.push((&b - &a).times_i());
                a + b
            });
            let mut values = imaginary.into_iter();
            let mut next = |_: &Ball<BigFloat>| values.next().expect("the nodes are the same");
            let imaginary = Method::Euler.run(&inner, bits, &mut next);
            (real.value + imaginary.value.times_i()).ldexp(-1)
        };
        let sum = Method::Euler.run(&outer, bits, &mut row);
        Ok(sum.value.widened(sum.unresolved) * &rates[0] * &rates[1])
    }
}
