//! Gauss's hypergeometric function ₂F₁ (DLMF 15). Three series about 0 serve z, 1 - z or 1/z, one
//! of which they always reach.

use super::attempt::{RemovablePoles, ScaledAttempt, require_precision};
use super::gamma::{inverse_gamma, polygamma, scaled_gamma};
use super::log_scaled::LogScaled;
use super::parameter::{alternate, exact_sum, is_gamma_pole, plus, pole_distance, whole};
use super::power_series::{MAX_RATIO, MAX_TERMS, PowerSeries, sum_backwards};
use crate::context;
use crate::number::{Ball, Magnitude, Real, Scalar, charge_for};
use std::cmp::Ordering;

/// A series in a variable of at most this modulus is preferred to a connection formula.
const REACH: f64 = 0.8;
/// A term is worth so many e-folds of cancellation, in the choice between two series.
const TERM_WEIGHT: f64 = 0.02;
/// The multiplications for a term that has a recurrence of its own.
const TERM_COST: u64 = 14;

/// On the cut from 1 to infinity, the limit from below.
pub(crate) fn hyp2f1<R: Real>([a, b, c, z]: [&Ball<R>; 4], goal: u32) -> ScaledAttempt<R> {
    // With a pole in c, only a series that ends before it has a value.
    if [a, b, c].into_iter().any(is_gamma_pole) || z.contains_zero() {
        return Ok(series(a, b, c, z).sum().into());
    }
    let complement = plus(&-z, 1.0);
    let [gap_a, gap_b] = [a, b].map(|x| exact_sum(c, &-x));
    let excess = exact_sum(&gap_a, &-b);
    if is_gamma_pole(&gap_a) || is_gamma_pole(&gap_b) {
        let polynomial = series(&gap_a, &gap_b, c, z).sum();
        return Ok(LogScaled::power(&complement, &excess).times(&polynomial));
    }
    if complement.is_zero() {
        // DLMF 15.4.20
        return Ok(match excess.sign() {
            Some(sign) if sign.is_gt() => gamma_quotient([c, &excess], [&gap_a, &gap_b]),
            _ => LogScaled::unknown(z.bits()),
        });
    }
    if least_variable(z) <= REACH {
        return Ok(near_zero(a, b, c, z));
    }

    if let Some(m) = whole(&excess).filter(|_| complement.upper().to_f64() <= REACH) {
        return Ok(logarithmic_case([a, b, c], m, &complement));
    }
    let reciprocal = complement.recip();
    if let Some(m) = whole(&exact_sum(b, &-a)).filter(|_| reciprocal.upper().to_f64() <= REACH)
        && (complement.sign() == Some(Ordering::Greater) || !complement.im().is_zero())
    {
        // Pfaff's transformation, off the cut, whose side a reciprocal would lose.
        let value = logarithmic_case([a, &gap_b, c], m, &reciprocal);
        return Ok(value.mul(&LogScaled::power(&complement, &-a)));
    }

    let inverse = z.recip();
    let is_near_one = least_variable(&complement) < least_variable(&inverse);
    let logarithms = z.size().ln().abs() + complement.size().ln().abs();
    let parameters = (a.size() + b.size() + c.size()).to_f64();
    let poles = RemovablePoles {
        parameter: a,
        gap: &if is_near_one { excess } else { b - a },
        rate: 8.0 + logarithms + 2.0 * parameters.ln_1p(),
        goal,
    };
    require_precision(poles.loss(), z, goal)?;
    poles.value(|a| {
        Ok(if is_near_one {
            about_one(a, b, c, &complement)
        } else {
            let term = |a, b| term_at_infinity(a, b, c, z, &inverse);
            term(a, b).add(term(b, a))
        })
    })
}

fn series<R: Real>(a: &Ball<R>, b: &Ball<R>, c: &Ball<R>, z: &Ball<R>) -> PowerSeries<R> {
    PowerSeries::new(&[a, b], &[&z.integer(1), c], z)
}

fn gamma_quotient<R: Real>(above: [&Ball<R>; 2], below: [&Ball<R>; 2]) -> LogScaled<R> {
    let product = scaled_gamma(above[0]).mul(&scaled_gamma(above[1]));
    let divided = |quotient: LogScaled<R>, x| quotient.mul(&inverse_gamma(x));
    below.into_iter().fold(product, divided)
}

/// The modulus of z/(z - `pole`).
fn variable_size<R: Real>(z: &Ball<R>, pole: i64) -> f64 {
    (z.upper() / (z - z.integer(pole)).lower()).to_f64()
}

/// The least modulus of z, z/(z - 1) and z/(z - 2).
fn least_variable<R: Real>(z: &Ball<R>) -> f64 {
    let transformed = variable_size(z, 1).min(variable_size(z, 2));
    z.upper().to_f64().min(transformed)
}

/// By the one of Kummer's four series (DLMF 15.8.1) that has the smallest terms, and so cancels
/// least; or else by that in z/(z - 2).
fn near_zero<R: Real>(a: &Ball<R>, b: &Ball<R>, c: &Ball<R>, z: &Ball<R>) -> LogScaled<R> {
    let complement = plus(&-z, 1.0);
    let [gap_a, gap_b] = [a, b].map(|x| exact_sum(c, &-x));
    let mut forms = Vec::new();
    if z.upper().to_f64() <= REACH {
        forms.push((z.integer(0), series(a, b, c, z)));
        forms.push((&gap_a - b, series(&gap_a, &gap_b, c, z)));
    }
    if variable_size(z, 1) <= REACH {
        let w = -z / &complement;
        forms.push((-a, series(a, &gap_b, c, &w)));
        forms.push((-b, series(&gap_a, b, c, &w)));
    }
    let logarithm = complement.to_complex().ln();
    let burden = |(exponent, series): &(Ball<R>, PowerSeries<R>)| {
        let log_size = (exponent.to_complex() * logarithm).re + series.largest.ln();
        log_size + TERM_WEIGHT * series.count as f64
    };
    match forms.iter().min_by(|x, y| burden(x).total_cmp(&burden(y))) {
        Some((exponent, series)) => LogScaled::power(&complement, exponent).times(&series.sum()),
        None if a.size() < b.size() => about_one_half(a, b, c, z),
        None => about_one_half(b, a, c, z),
    }
}

/// (1 - z/2)^-a·Σ (a)_n/n!·(z/(z - 2))^n·₂F₁(-n, b; c; 2), from Euler's integral with its kernel
/// expanded about t = 1/2. It converges for Re z < 1, and so at exp(±iπ/3).
fn about_one_half<R: Real>(a: &Ball<R>, b: &Ball<R>, c: &Ball<R>, z: &Ball<R>) -> LogScaled<R> {
    let one = z.integer(1);
    let base = &one - z.ldexp(-1);
    let variable = -z.ldexp(-1) / &base;
    let coupling = c - b.ldexp(1);
    let least_c = c.re().to_f64() - c.radius().to_f64();
    let (mut earlier, mut polynomial) = (z.integer(0), one.clone());
    let (mut weight, mut sum) = (one.clone(), one);
    let mut largest = Magnitude::ONE;
    for n in 0..MAX_TERMS {
        if variable.upper().to_f64() > MAX_RATIO
            || !sum.is_finite()
            || charge_for(TERM_COST, z.bits()).is_err()
        {
            return LogScaled::unknown(z.bits());
        }
        let (index, next) = (z.integer(n), z.integer(n + 1));
        let growth = (a + &index) / next;
        // Each of the factors bounds its later values too.
        let polynomial_growth = (n as f64 + coupling.upper().to_f64()) / (least_c + n as f64);
        let ratio = (variable.upper() * growth.upper().max(Magnitude::ONE)).to_f64()
            * polynomial_growth.max(1.0);
        let size = weight.upper() * earlier.upper().max(polynomial.upper());
        largest = largest.max(size);
        if polynomial_growth > 0.0 && ratio <= MAX_RATIO && size <= largest * z.unit() {
            let sum = sum.widened(size * (ratio / (1.0 - ratio)));
            return LogScaled::power(&base, &-a).times(&sum);
        }
        let following = (&earlier * &index + &polynomial * &coupling) / (c + index);
        earlier = std::mem::replace(&mut polynomial, following);
        weight = weight * growth * &variable;
        sum = sum + &weight * &polynomial;
    }
    context::give_up();
    LogScaled::unknown(z.bits())
}

/// DLMF 15.10.21, in w = 1 - z.
fn about_one<R: Real>(a: &Ball<R>, b: &Ball<R>, c: &Ball<R>, w: &Ball<R>) -> LogScaled<R> {
    let [gap_a, gap_b] = [a, b].map(|x| exact_sum(c, &-x));
    let excess = exact_sum(&gap_a, &-b);
    let regular = near_zero(a, b, &plus(&-&excess, 1.0), w);
    let singular = near_zero(&gap_a, &gap_b, &plus(&excess, 1.0), w);
    let singular = singular.mul(&LogScaled::power(w, &excess));
    let regular = regular.mul(&gamma_quotient([c, &excess], [&gap_a, &gap_b]));
    regular.add(singular.mul(&gamma_quotient([c, &-excess], [a, b])))
}

/// The value at 1 - w, where c - a - b is the whole number m (DLMF 15.8.10 and 15.8.12).
fn logarithmic_case<R: Real>([a, b, c]: [&Ball<R>; 3], m: i64, w: &Ball<R>) -> LogScaled<R> {
    let [gap_a, gap_b] = [a, b].map(|x| exact_sum(c, &-x));
    let power = LogScaled::power(w, &w.integer(m));
    if m < 0 {
        return logarithmic_case([&gap_a, &gap_b, c], -m, w).mul(&power);
    }
    let (zero, one, next) = (w.integer(0), w.integer(1), w.integer(m + 1));
    let series = series(&gap_a, &gap_b, &next, w);
    if charge_for(TERM_COST * (series.count + m) as u64, w.bits()).is_err() {
        return LogScaled::unknown(w.bits());
    }
    let digammas = |[x, y]: [&Ball<R>; 2]| polygamma(&zero, x) + polygamma(&zero, y);
    let mut weight = w.ln() + digammas([&gap_a, &gap_b]) - digammas([&one, &next]);
    let mut terms = series.terms();
    for (term, k) in terms.iter_mut().zip(0..) {
        *term = &*term * &weight;
        let reciprocals = |[x, y]: [&Ball<R>; 2]| {
            let (x, y) = (x + w.integer(k), y + w.integer(k));
            (&x + &y) / (x * y)
        };
        weight = weight + reciprocals([&gap_a, &gap_b]) - reciprocals([&one, &next]);
    }
    // The weights of the terms left out change by four reciprocals a term.
    let steepness = |x: &Ball<R>| {
        let distance = pole_distance(&(x + w.integer(series.count)));
        Magnitude::of(2.0) / distance.saturating_sub(x.radius()).min(Magnitude::ONE)
    };
    let growth = (steepness(&gap_a) + steepness(&gap_b)) * (1.0 / (1.0 - MAX_RATIO));
    let sum = sum_backwards(terms.into_iter(), w.bits());
    let sum = alternate(m + 1, sum.widened(series.tail * (weight.upper() + growth)));
    let singular = gamma_quotient([c, &one], [a, b]).mul(&inverse_gamma(&next));
    let singular = singular.mul(&power).times(&sum);
    if m == 0 {
        return singular;
    }
    let nested = |inner: Ball<R>, k: i64| {
        let above = (a + w.integer(k)) * (b + w.integer(k)) * w;
        &one - inner * above / w.integer((k + 1) * (m - k - 1))
    };
    let polynomial = (0..m - 1).rev().fold(one.clone(), nested);
    let regular = gamma_quotient([c, &w.integer(m)], [&gap_a, &gap_b]);
    regular.times(&polynomial).add(singular)
}

/// The term of DLMF 15.10.25 that goes like (-z)^-a.
fn term_at_infinity<R: Real>(
    a: &Ball<R>,
    b: &Ball<R>,
    c: &Ball<R>,
    z: &Ball<R>,
    inverse: &Ball<R>,
) -> LogScaled<R> {
    let [to_b, to_c] = [b, c].map(|x| exact_sum(x, &-a));
    let sum = near_zero(a, &plus(&-&to_c, 1.0), &plus(&-&to_b, 1.0), inverse);
    let coefficient = gamma_quotient([c, &to_b], [b, &to_c]);
    sum.mul(&coefficient).mul(&LogScaled::power(&-z, &-a))
}
