//! What a formula itself tells of where it is singular, whatever the time.

use super::calls::as_special;
use super::normal_form::critical_operand;
use super::sampling::ASSUMED_HEIGHT;
use super::special::{contour_range_of, has_special_functions, hidden_delay_of};
use super::structure::{ModulusBound, Sectorial, has_only_negative_singularities};
use crate::algebra::{ContourRange, Expr, Node, Tape, postorder};
use crate::number::{Rational, Scalar, approximate};
use num_complex::Complex64;

/// A function that is known by its values alone is followed up to this many times the square of the
/// most extreme constant, where its own frequencies should have ended.
const OPAQUE_REACH: f64 = 16.0;
/// A pole of a higher order is taken to be real, as the expansion that would tell is too long.
const DEEPEST_POLE: i64 = 500;

pub(in crate::invert) struct Singularities {
    /// Poles and branch points that show as linear factors, mirrored into the upper half-plane,
    /// from right to left.
    pub points: Vec<Complex64>,
    /// The largest real part among them, and among the poles that cancel.
    pub rightmost_apparent: Option<f64>,
    /// Whether there are branch points off the real axis, whose principal cuts would cross a
    /// contour.
    pub has_moved_cuts: bool,
    /// The first of the points, exactly.
    rightmost: Option<Expr>,
    /// The parts that may be singular elsewhere, at places that only a search can find.
    pub(super) implicit: Option<Tape>,
    /// The square of the constant that is furthest from 1, or of its reciprocal.
    pub(super) scale: f64,
    /// `None` if the formula holds something whose growth is not known.
    pub range: Option<ContourRange>,
    /// What the other parts allow then.
    pub(super) least_range: ContourRange,
    /// The shortest delay inside a special function.
    pub hidden_delay: Option<f64>,
    /// Whether the structure shows that the points are all that matters, though not how it grows.
    pub(super) has_no_others: bool,
    /// If its structure shows that all singularities are real.
    pub sectorial: Option<ModulusBound>,
}

/// A zero of a linear factor.
struct ExplicitPoint {
    place: Complex64,
    exact: Expr,
    is_pole: bool,
}

impl Singularities {
    /// The transform is in normal form, with linear factors. `unfactored` is the same without them.
    pub fn of(transform: &Expr, unfactored: &Expr, range: ContourRange) -> Self {
        let s = Expr::s();
        let mut found = Self::explicit(transform);
        let is_on_the_axis = found.points.iter().all(|point| point.im == 0.0);
        if range == ContourRange::LeftPlane && is_on_the_axis {
            let mut vertices = Vec::from_iter(found.rightmost.clone());
            if found.points.first().is_none_or(|point| point.re < 0.0) {
                vertices.push(Expr::zero());
            }
            let about = |vertex: &Expr| {
                let factored =
                    || Sectorial::about(vertex, Some(transform).filter(|&t| t != unfactored)?);
                Sectorial::about(vertex, unfactored).or_else(factored)
            };
            if let Some(sectorial) = vertices.iter().find_map(about) {
                return found.with_structure(&sectorial);
            }
            let has_abscissa = found.points.first().is_some_and(|point| point.re >= 0.0);
            let may_have_others = found.implicit.is_some() || has_special_functions(transform);
            found.has_no_others =
                has_abscissa && may_have_others && has_only_negative_singularities(unfactored);
        }
        let parts = transform.parts_with(&s);
        let ranges = Vec::from_iter(parts.iter().map(|part| contour_range_of(part, &s)));
        found.least_range = ranges
            .iter()
            .flatten()
            .copied()
            .fold(range, ContourRange::max);
        found.range = ranges
            .iter()
            .all(Option::is_some)
            .then_some(found.least_range);
        let hiding = std::iter::zip(parts, ranges)
            .filter(|(_, range)| *range == Some(ContourRange::LineWithDelays));
        let delays = hiding.filter_map(|(part, _)| hidden_delay_of(part, &s));
        found.hidden_delay = delays.reduce(f64::min);
        found
    }

    /// `None` unless it is singular at its vertex, so that no factors need be looked for.
    pub fn of_sectorial(sectorial: &Sectorial) -> Option<Self> {
        let found = Self::explicit(&sectorial.formula);
        let is_at_the_vertex = found.rightmost.as_ref()?.is_zero();
        is_at_the_vertex.then(|| found.with_structure(sectorial))
    }

    fn with_structure(mut self, sectorial: &Sectorial) -> Self {
        if self
            .points
            .first()
            .is_some_and(|point| point.re >= sectorial.vertex)
        {
            self.implicit = None;
        }
        self.sectorial = Some(sectorial.modulus_bound());
        self
    }

    fn explicit(transform: &Expr) -> Self {
        let s = Expr::s();
        let parts = transform.parts_with(&s);
        let mut poles = Vec::new();
        let mut branch_points = Vec::new();
        let mut implicit = Vec::new();
        for &part in &parts {
            let operand = critical_operand(part).map(|operand| match as_special(part) {
                Some((special, ..)) => special.cut_coordinate(operand),
                None => operand.clone(),
            });
            let Some(operand) = operand.filter(|operand| operand.depends_on(&s)) else {
                continue;
            };
            match only_zero(&operand, &s) {
                Some(root) if is_branched(part) => branch_points.push(root),
                Some(root) => poles.push(root),
                // A special function is analytic where the logarithm of its argument is, which is
                // cheaper to check.
                None if as_special(part).is_some() => implicit.push(operand.ln()),
                None => implicit.push(part.clone()),
            }
        }
        let has_moved_cuts = branch_points.iter().any(|root| root.to_complex().im != 0.0);
        poles.retain(|root| !branch_points.contains(root));
        poles.sort_by_key(Expr::id);
        poles.dedup();
        let point = |is_pole| {
            move |exact: Expr| ExplicitPoint {
                place: exact.to_complex(),
                exact,
                is_pole,
            }
        };
        let mut points = Vec::from_iter(poles.into_iter().map(point(true)));
        points.extend(branch_points.into_iter().map(point(false)));
        points.sort_by(|a, b| b.place.re.total_cmp(&a.place.re));
        let rightmost_apparent = points.first().map(|point| point.place.re);
        // A tail, (1 - F(s))/s, has no pole at 0; its digits depend on knowing that.
        let is_removable = |point: &ExplicitPoint| {
            point.is_pole
                && point.exact.as_rational().is_some()
                && is_regular_at(transform, &point.exact)
        };
        let points = Vec::from_iter(points.into_iter().skip_while(is_removable));
        let mirrored = |point: &ExplicitPoint| Complex64::new(point.place.re, point.place.im.abs());
        let calls = parts
            .iter()
            .filter(|part| matches!(part.node(), Node::Call(..)));
        let bodies = parts
            .iter()
            .filter_map(|part| Some(part.as_binding()?.body));
        let searched = Vec::from_iter(implicit.iter().chain(calls.copied()).cloned().chain(bodies));
        Self {
            rightmost: points.first().map(|point| point.exact.clone()),
            points: points.iter().map(mirrored).collect(),
            rightmost_apparent,
            has_moved_cuts,
            implicit: (!implicit.is_empty())
                .then(|| Tape::compile(&implicit, std::slice::from_ref(&s))),
            scale: most_extreme_constant(&searched).powi(2),
            range: Some(ContourRange::LeftPlane),
            least_range: ContourRange::LeftPlane,
            hidden_delay: None,
            has_no_others: false,
            sectorial: None,
        }
    }

    /// Whether nothing needs a search, so that one map serves all times.
    pub fn are_all_explicit(&self) -> bool {
        self.has_no_others || (self.implicit.is_none() && self.range.is_some())
    }

    /// The frequency up to which a function without enclosures is followed, if it has values there.
    pub fn opaque_reach(&self, unit: f64) -> f64 {
        let own = self.scale.max(self.height_right_of(f64::NEG_INFINITY));
        (ASSUMED_HEIGHT * unit).max(OPAQUE_REACH * own)
    }

    /// That of the highest point from this real part on.
    pub(super) fn height_right_of(&self, re: f64) -> f64 {
        let to_the_right = self.points.iter().filter(|point| point.re >= re);
        to_the_right.map(|point| point.im).fold(0.0, f64::max)
    }
}

/// The largest among 1, the constants in the parts, and their reciprocals.
fn most_extreme_constant(parts: &[Expr]) -> f64 {
    postorder(parts, |part| !part.is_constant())
        .into_iter()
        .filter(|part| part.is_constant() && !part.is_zero())
        .map(|number| number.to_complex().norm())
        .fold(1.0, |scale: f64, size| scale.max(size).max(size.recip()))
}

/// The p of c·(s - p)^a with c > 0 and |a| ≤ 1: an operand that is zero or negative only on the cut
/// from p.
fn only_zero(operand: &Expr, s: &Expr) -> Option<Expr> {
    let mut varying = operand
        .factors()
        .iter()
        .filter(|factor| factor.depends_on(s));
    let factor = varying.next().filter(|_| varying.next().is_none())?;
    let (base, exponent) = factor.base_and_exponent();
    let (slope, offset) = base.linear_in(s)?;
    let is_positive = |constant: &Expr| constant.sign().is_some_and(|sign| sign.is_gt());
    let is_mild = approximate(exponent.as_rational()?).abs() <= 1.0;
    (is_mild && is_positive(&slope) && is_positive(&(operand / factor))).then(|| -offset / slope)
}

fn is_branched(part: &Expr) -> bool {
    part.base_and_exponent()
        .1
        .as_integer()
        .is_none_or(|power| power > 0)
}

/// Whether an apparent pole cancels, at a point that is no branch point.
fn is_regular_at(transform: &Expr, point: &Expr) -> bool {
    let s = Expr::s();
    let is_deep = |part: &Expr| {
        part.base_and_exponent()
            .1
            .as_integer()
            .is_some_and(|power| power < -DEEPEST_POLE)
    };
    let has_infinite_operand = |part: &Expr| {
        let is_infinite = |operand: &Expr| !operand.subs(&s, point).is_finite();
        matches!(part.node(), Node::Call(..)) && part.operands().iter().any(is_infinite)
    };
    let is_critical = |part: &Expr| {
        critical_operand(part).is_some_and(|operand| operand.subs(&s, point).may_be_zero())
    };
    let is_singular = |part: &Expr| {
        has_infinite_operand(part) || ((is_branched(part) || is_deep(part)) && is_critical(part))
    };
    if transform.parts_with(&s).into_iter().any(is_singular) {
        return false;
    }
    let Ok(expansion) = transform.expansion(&s, point, &Rational::ZERO) else {
        return false;
    };
    let series = expansion.series.trimmed();
    let has_pole = series
        .valuation()
        .is_some_and(|power| *power < Rational::ZERO);
    expansion.growth.valuation().is_none() && !has_pole
}
