//! The root of an equation: found by Newton's method or by a change of sign, and then enclosed.

use std::cmp::Ordering;

use super::Binding;
use super::kernel::{Kernel, KernelRun};
use super::trouble::{Trouble, Valued};
use crate::algebra::{Expr, Function, Node};
use crate::number::{Ball, Magnitude, Real, Scalar};

/// The steps that Newton's method may take.
const MAX_STEPS: u32 = 1000;

/// On a disc where the slope differs from that at the centre by at most this share, the Newton map
/// is a contraction. It takes the disc of twice the first step into itself (Krawczyk 1969).
const CONTRACTION: f64 = 0.5;

/// Newton's method is tried after each so many halvings of a bracket.
const HALVINGS: u32 = 12;

/// An end at which the equation has no value is moved in by 2 to this power roundings.
const INSET_BITS: i64 = 8;

/// A bracket that closes on a pole or a jump is searched again in so many cells.
const CELLS: i64 = 128;

pub(super) struct RootProblem {
    /// The difference of the sides, and its slope if that has a formula.
    kernel: Kernel,
    limits: Kernel,
    /// Whether balls give tight bounds on it over wide discs.
    pub is_elementary: bool,
    /// Whether the slope is one along the real axis only.
    has_corners: bool,
}

impl RootProblem {
    pub fn new(binding: &Binding, inputs: &[Expr]) -> Self {
        let real = binding.with_real_corners();
        let slope = Some(real.slope().body).filter(Expr::is_finite);
        let is_costly = |part: &Expr| {
            use Function::{Integral, Special};
            matches!(
                part.node(),
                Node::Binder(..) | Node::Call(Special(_) | Integral(_), _)
            )
        };
        let outputs: Vec<Expr> = [real.body.clone()].into_iter().chain(slope).collect();
        Self {
            kernel: Kernel::new(&outputs, &real.variable, inputs),
            limits: Kernel::new(&binding.limits, &binding.variable, inputs),
            is_elementary: !real
                .body
                .has_part(|part| is_costly(part) && !part.is_constant()),
            has_corners: real.variable != binding.variable,
        }
    }

    pub fn at<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> RootFinder<'_, R> {
        RootFinder {
            run: self.kernel.in_balls(inputs, bits),
            has_corners: self.has_corners,
        }
    }

    /// The root that the limits single out.
    pub fn root<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Ball<R>> {
        let limits = self.limits(inputs, bits)?;
        let mut finder = self.at(inputs, bits);
        match &limits[..] {
            [low, high] => finder.between(low, high),
            _ => {
                let rough = self.rough_root(inputs, bits)?;
                finder.enclosed(rough)
            }
        }
    }

    /// Where Newton's method ends. It runs in f64 if that will do, so that all precisions find the
    /// same root.
    pub fn rough_root<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Ball<R>> {
        const FLOAT: u32 = f64::MANTISSA_DIGITS;
        let start = self.limits(inputs, bits)?.remove(0).centre();
        if bits > FLOAT {
            let floats: Vec<Ball<f64>> = inputs.iter().map(|x| converted(x, FLOAT)).collect();
            if let Ok(root) = self.root(&floats, FLOAT) {
                return Ok(converted(&root, bits).centre());
            }
        }
        let centres: Vec<Ball<R>> = inputs.iter().map(Ball::centre).collect();
        let mut finder = self.at(&centres, bits);
        match finder.newton(start.clone(), false) {
            Err(Trouble::NewtonFails) => finder.newton(start, true),
            outcome => outcome,
        }
    }

    fn limits<R: Real>(&self, inputs: &[Ball<R>], bits: u32) -> Valued<Vec<Ball<R>>> {
        let mut limits = self.limits.in_balls(inputs, bits);
        let limits: Vec<Ball<R>> = limits.outputs(Ball::zero(bits))?.cloned().collect();
        let are_finite = limits.iter().all(Ball::is_finite);
        are_finite.then_some(limits).ok_or(Trouble::Limits)
    }
}

/// The centre of a ball, in another tier.
pub(super) fn converted<R: Real, T: Real>(ball: &Ball<R>, bits: u32) -> Ball<T> {
    Ball::from_big(&ball.to_big(), bits).centre()
}

/// An equation with values for its inputs.
pub(super) struct RootFinder<'a, R> {
    pub run: KernelRun<'a, Ball<R>>,
    has_corners: bool,
}

impl<R: Real> RootFinder<'_, R> {
    pub fn value_and_slope(&mut self, x: &Ball<R>) -> Valued<[Ball<R>; 2]> {
        let mut outputs = self.run.outputs(x.clone())?.cloned();
        let (value, slope) = (outputs.next(), outputs.next());
        drop(outputs);
        let value = value.expect("the first output is the value");
        let slope = slope.map_or_else(|| self.measured_slope(x), Ok)?;
        Ok([value, slope])
    }

    /// For a function with no derivative in closed form, such as one of its order: a ball around
    /// the quotients of the differences on either side.
    fn measured_slope(&mut self, x: &Ball<R>) -> Valued<Ball<R>> {
        let size = x.size().max(Magnitude::ONE) * x.unit().sqrt() * 1024.0;
        let step = x
            .integer(1)
            .ldexp(size.max(x.radius()).log2().ceil() as i64);
        let centre = x.centre();
        let middle = self.run.value(centre.clone())?;
        let ahead = (self.run.value(&centre + &step)? - &middle) / &step;
        let behind = (middle - self.run.value(centre - &step)?) / step;
        Ok((&ahead + &behind)
            .ldexp(-1)
            .widened((ahead - behind).upper()))
    }

    /// A step that leaves the domain is halved. If `is_damped`, so is one that makes the equation
    /// hold less well.
    pub fn newton(&mut self, start: Ball<R>, is_damped: bool) -> Valued<Ball<R>> {
        let mut x = start;
        let mut last: Option<(Ball<R>, Magnitude)> = None;
        for _ in 0..MAX_STEPS {
            let [value, slope] = self.value_and_slope(&x)?;
            if value.is_finite() && value.contains_zero() {
                return Ok(x);
            }
            let step = value.centre() / slope.centre();
            let is_usable = value.is_finite() && slope.is_finite() && step.is_finite();
            let is_worse = is_damped && last.as_ref().is_some_and(|(_, size)| value.size() > *size);
            if is_usable && step.size() <= x.size() * x.unit() * 4.0 {
                return Ok(x);
            } else if is_usable && !is_worse {
                last = Some((x.clone(), value.size()));
                x = (x - step).centre();
            } else {
                let (before, _) = last.as_ref().ok_or(Trouble::NewtonFails)?;
                x = (x + before).ldexp(-1).centre();
            }
        }
        Err(Trouble::NewtonFails)
    }

    /// A ball around the simple root that Newton's method reaches from a point next to it.
    pub fn enclosed(&mut self, rough: Ball<R>) -> Valued<Ball<R>> {
        let x = self.newton(rough, false)?;
        if let Some((root, _)) = self.only_root_near(&x)? {
            return Ok(root);
        }
        // Where the function only fades, as exp(x) does, it cannot be told from 0 all around.
        let distance = x.integer(1) + x.absolute().ldexp(-4);
        let mut fades = false;
        for aside in [&x + &distance, &x - &distance] {
            fades |= self.run.value(aside.centre())?.contains_zero();
        }
        Err(if fades {
            Trouble::NewtonFails
        } else {
            Trouble::MultipleRoot
        })
    }

    /// A ball that holds a root for all values of the inputs, and the distance from `x` within
    /// which there is no other.
    pub fn only_root_near(&mut self, x: &Ball<R>) -> Valued<Option<(Ball<R>, Magnitude)>> {
        let [value, slope] = self.value_and_slope(x)?;
        if value.is_zero() {
            return Ok(Some((x.clone(), Magnitude::ZERO)));
        }
        let scale = slope.centre().recip();
        let step = value * &scale;
        let radius = step.upper() / Magnitude::of(1.0 - CONTRACTION);
        if !radius.is_finite() || (self.has_corners && !step.im().is_zero()) {
            return Ok(None);
        }
        let [_, slopes] = self.value_and_slope(&x.clone().widened(radius))?;
        let contraction = (slopes * scale - x.integer(1)).upper();
        let is_unique = contraction <= Magnitude::of(CONTRACTION);
        Ok(is_unique.then(|| ((x - step).widened(radius * contraction), radius)))
    }

    /// `None` if the value is not real, or has no sign that can be told.
    fn sign_at(&mut self, x: &Ball<R>) -> Valued<Option<Ordering>> {
        let value = self.run.value(x.clone())?;
        Ok(match value.sign() {
            _ if !value.is_finite() || !value.may_be_real() => None,
            None => Some(Ordering::Equal),
            sign => sign,
        })
    }

    fn between(&mut self, low: &Ball<R>, high: &Ball<R>) -> Valued<Ball<R>> {
        let mut ends = [low.clone(), high.clone()];
        let mut signs = [Ordering::Equal; 2];
        for (end, sign) in std::iter::zip(&mut ends, &mut signs) {
            *sign = match self.sign_at(end)? {
                Some(Ordering::Equal) => return self.enclosed(end.centre()),
                Some(sign) => sign,
                // The function may have no value at the very end, as log(x) at 0.
                None => {
                    let inwards = low + high - end.ldexp(1);
                    let farther = (end.size() / inwards.size()).log2().max(0.0) as i64;
                    *end = &*end + inwards.ldexp(INSET_BITS + farther - i64::from(end.bits()));
                    self.sign_at(end)?.ok_or(Trouble::NoValue)?
                }
            };
        }
        if signs[0] == signs[1] {
            return Err(Trouble::NoSignChange);
        }
        let [low, high] = ends.map(|end| end.real_part().centre());
        if let Some(root) = self.bisect([low.clone(), high.clone()], signs[0])? {
            return Ok(root);
        }
        let width = (high - &low) / low.integer(CELLS);
        let mut before = (low.clone(), signs[0]);
        for k in 1..=CELLS {
            let x = (&low + &width * low.integer(k)).centre();
            let Some(sign) = self.sign_at(&x)?.filter(|sign| sign.is_ne()) else {
                continue;
            };
            let (start, first_sign) = std::mem::replace(&mut before, (x.clone(), sign));
            if sign != first_sign
                && let Some(root) = self.bisect([start, x], first_sign)?
            {
                return Ok(root);
            }
        }
        Err(Trouble::NoRoot)
    }

    /// `None` if the bracket closes on a pole or a jump.
    fn bisect(&mut self, mut ends: [Ball<R>; 2], first: Ordering) -> Valued<Option<Ball<R>>> {
        let hull = |[a, b]: &[Ball<R>; 2]| (a + b).ldexp(-1).widened((b - a).ldexp(-1).upper());
        let mut earlier = Vec::new();
        for halvings in 1..=4 * ends[0].bits() + 1100 {
            let bracket = hull(&ends);
            if halvings % HALVINGS == 0 {
                match self.enclosed(bracket.centre()) {
                    Ok(root) if (&root - bracket.centre()).upper() <= bracket.radius() => {
                        return Ok(Some(root));
                    }
                    Err(Trouble::Work) => return Err(Trouble::Work),
                    _ => {}
                }
            }
            if (&ends[1] - &ends[0]).size() <= bracket.size() * bracket.unit() * 8.0 {
                break;
            }
            // The middle may be the root, or too near it to have a sign. Its neighbours are not.
            let mut has_narrowed = false;
            for quarters in [2, 1, 3] {
                let offset = (&ends[1] - &ends[0]) * bracket.integer(quarters).ldexp(-2);
                let x = (&ends[0] + offset).centre();
                if let Some(sign) = self.sign_at(&x)?.filter(|sign| sign.is_ne()) {
                    earlier.push(ends.clone());
                    ends[usize::from(sign != first)] = x;
                    has_narrowed = true;
                    break;
                }
            }
            if !has_narrowed {
                break;
            }
        }
        // Only at a root do the values at the ends shrink with the bracket.
        let wider = earlier.len().saturating_sub(2 * HALVINGS as usize);
        let mut rise = |[a, b]: &[Ball<R>; 2]| -> Valued<Magnitude> {
            Ok((self.run.value(b.clone())? - self.run.value(a.clone())?).lower())
        };
        let is_root = match earlier.get(wider) {
            Some(wider) => rise(&ends)? * 4.0 <= rise(wider)?,
            None => false,
        };
        let bracket = hull(&ends);
        let values = self.run.value(bracket.clone())?;
        Ok((is_root && values.is_finite() && values.contains_zero()).then_some(bracket))
    }
}
