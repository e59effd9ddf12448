//! Complex numbers without a radius, for algorithms that bound their error as a whole.

use crate::number::{Ball, Magnitude, Rational, Real, Scalar, scalar_operators};

/// Its square must stay in the range of the tier.
#[derive(Clone, Debug)]
pub(super) struct Midpoint<R> {
    pub re: R,
    pub im: R,
}

scalar_operators!([R: Real] Midpoint<R>);

impl<R: Real> Midpoint<R> {
    #[inline]
    pub fn new(re: R, im: R) -> Self {
        Self { re, im }
    }

    #[inline]
    pub fn real(re: R) -> Self {
        let zero = R::from_f64(0.0, re.bits());
        Self::new(re, zero)
    }

    pub fn of(ball: &Ball<R>) -> Self {
        Self::new(ball.re().clone(), ball.im().clone())
    }

    pub fn within(&self, radius: Magnitude) -> Ball<R> {
        Ball::new(self.re.clone(), self.im.clone(), radius)
    }

    #[inline]
    pub fn times(&self, factor: &R) -> Self {
        Self::new(self.re.mul(factor), self.im.mul(factor))
    }

    #[inline]
    pub fn plus(&self, term: &R) -> Self {
        Self::new(self.re.add(term), self.im.clone())
    }

    /// |re| + |im|, which is from 1 to √2 times the modulus.
    #[inline]
    pub fn size(&self) -> f64 {
        self.re.plain_magnitude() + self.im.plain_magnitude()
    }
}

impl<R: Real> Scalar for Midpoint<R> {
    fn constant(&self, value: &Rational) -> Self {
        Self::real(R::from_rational(value, self.re.bits()))
    }

    #[inline]
    fn integer(&self, value: i64) -> Self {
        Self::real(R::from_f64(value as f64, self.re.bits()))
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    #[inline]
    fn add(&self, other: &Self) -> Self {
        Self::new(self.re.add(&other.re), self.im.add(&other.im))
    }

    #[inline]
    fn neg(&self) -> Self {
        Self::new(self.re.neg(), self.im.neg())
    }

    #[inline]
    fn mul(&self, other: &Self) -> Self {
        Self::new(
            self.re.mul(&other.re).sub(&self.im.mul(&other.im)),
            self.re.mul(&other.im).add(&self.im.mul(&other.re)),
        )
    }

    #[inline]
    fn recip(&self) -> Self {
        let norm = self.re.mul(&self.re).add(&self.im.mul(&self.im));
        Self::new(self.re.div(&norm), self.im.neg().div(&norm))
    }

    fn pow(&self, exponent: &Rational) -> Self {
        Self::of(&self.within(Magnitude::ZERO).pow(exponent))
    }

    fn sqrt(&self) -> Self {
        Self::of(&self.within(Magnitude::ZERO).sqrt())
    }

    fn exp(&self) -> Self {
        Self::of(&self.within(Magnitude::ZERO).exp())
    }

    fn ln(&self) -> Self {
        Self::of(&self.within(Magnitude::ZERO).ln())
    }
}
