//! The bounds of the kernels, against the series in big floats.

use super::BesselKernel;
use crate::number::special::attempt::Setback;
use crate::number::special::bessel;
use crate::number::{Ball, BigFloat, DoubleDouble, Real};
use num_complex::Complex64;
use std::f64::consts::FRAC_PI_2;

/// exp(z)·K or exp(-z)·I, to far more bits than the kernels have.
fn truth(is_k: bool, order: f64, z: Complex64) -> Ball<BigFloat> {
    let function = if is_k { bessel::k } else { bessel::i };
    let mut bits = 256;
    loop {
        let arguments = [order.into(), z].map(|x| Ball::<BigFloat>::from_complex(x, bits));
        match function(&arguments[0], &arguments[1], true, 140).and_then(|x| x.value()) {
            Ok(value) if value.radius() < value.size() * 1e-36 => return value,
            Ok(_) | Err(Setback::Cancels { .. }) => bits *= 2,
            Err(Setback::OutOfRange(_)) => unreachable!("big floats have the range"),
        }
    }
}

/// The error over the radius, if the kernel gives a value.
fn share<R: Real>(is_k: bool, order: f64, z: Complex64, truth: &Ball<BigFloat>) -> Option<f64> {
    let [order, z] = [order.into(), z].map(|x| Ball::<R>::from_complex(x, 0));
    let kernel = BesselKernel::new(&order, &z)?;
    let value = if is_k {
        kernel.scaled_k()
    } else {
        kernel.scaled_i()
    }?;
    Some(((value.to_big().centre() - truth).size() / value.radius()).to_f64())
}

#[test]
fn errors_stay_below_half_of_their_bounds() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..500 {
        let order = match round % 5 {
            0 => 0.0,
            1 => 1.0,
            2 => random.f64() - 0.5,
            3 => f64::from(random.u8(..4)) + 0.5f64.powi(random.i32(1..50)),
            _ => 12.0 * random.f64().powi(2),
        };
        // Most points lie where the methods meet.
        let decades = if round % 7 == 0 { -8.0..8.0 } else { -0.3..1.8 };
        let modulus = 10f64.powf(decades.start + (decades.end - decades.start) * random.f64());
        let angle = FRAC_PI_2 * (2.4 * random.f64() - 1.2).clamp(-1.0, 1.0);
        let z = Complex64::from_polar(modulus, angle);
        for is_k in [true, false] {
            let truth = truth(is_k, order, z);
            let shares = [share::<f64>, share::<DoubleDouble>].map(|f| f(is_k, order, z, &truth));
            let is_right = shares.iter().all(|share| share.is_some_and(|x| x < 0.5));
            assert!(is_right, "{shares:?} of order {order} at {z}, K: {is_k}");
        }
    }
}
