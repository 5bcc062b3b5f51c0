//! Logarithms and exponentials that steer searches. The C library's could differ in the last bit
//! from one machine to the next, and with it the tree.

use super::{least, most};

/// The natural logarithm of a positive number, to five digits.
pub(crate) fn ln(value: f64) -> f64 {
    let bits = value.to_bits();
    let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(0.0, |sum, odd| sum * z * z + 2.0 / odd);
    ((bits >> 52) as f64 - 1023.0) * std::f64::consts::LN_2 + z * series
}

/// A smooth, rising stand-in for `e^x`: `(1 + x / 32)^32`. It is 0 up to -32, and stops rising at
/// 32. NaN gives 0.
#[inline]
pub(crate) fn exp(x: f64) -> f64 {
    (0..5).fold(least(most(1.0 + x * (1.0 / 32.0), 0.0), 2.0), |power, _| power * power)
}

#[test]
fn both_are_as_close_as_they_say() {
    for value in [1e-70, 0.5, 0.7549, 1.0, 1.999, 64.0, 1e70] {
        assert!((ln(value) - f64::ln(value)).abs() < 1e-5, "{value}");
    }
    assert!((exp(-1.0) - (-1.0_f64).exp()).abs() < 0.01 && exp(0.0) == 1.0);
    assert_eq!([exp(f64::NAN), exp(f64::NEG_INFINITY)], [0.0; 2]);
}
