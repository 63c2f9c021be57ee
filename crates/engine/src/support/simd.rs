//! SIMD chosen at run time, so that one binary serves every processor.

/// Runs `work` compiled for the widest SIMD this processor has. Only code inlined into `work` gains.
#[inline(always)]
pub fn simd<R>(work: impl FnOnce() -> R) -> R {
    struct Work<F>(F);
    impl<R, F: FnOnce() -> R> pulp::WithSimd for Work<F> {
        type Output = R;

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) -> R {
            self.0()
        }
    }
    pulp::Arch::new().dispatch(Work(work))
}

/// `sum += Σ weight · vector`. Four terms go in each pass, which quarters the traffic to `sum`.
pub fn add_scaled(sum: &mut [f64], terms: &[(f64, &[f64])]) {
    simd(
        #[inline(always)]
        || {
            let (quads, rest) = terms.as_chunks::<4>();
            for [(p, a), (q, b), (r, c), (s, d)] in quads {
                for ((((total, a), b), c), d) in sum.iter_mut().zip(*a).zip(*b).zip(*c).zip(*d) {
                    *total += (p * a + q * b) + (r * c + s * d);
                }
            }
            for (weight, vector) in rest {
                for (total, value) in sum.iter_mut().zip(*vector) {
                    *total += weight * value;
                }
            }
        },
    );
}

/// The natural logarithm of a positive, finite, normal number, to within two units in the last place. Unlike the
/// standard library's it has no branch and no call, so a loop over it becomes SIMD.
#[inline(always)]
pub fn ln(value: f64) -> f64 {
    const ONE: u64 = 1f64.to_bits();
    const LEAST: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    const FRACTION: u64 = (1 << 52) - 1;
    // AVX2 cannot convert 64-bit integers, so the exponent is put in the fraction of 2⁵² and read off by subtraction.
    const CARRIER: f64 = (1u64 << 52) as f64;
    // The value is 2^exponent · mantissa, with the mantissa from √½ to √2.
    let shifted = value.to_bits().wrapping_add(ONE - LEAST);
    let exponent = f64::from_bits(CARRIER.to_bits() | shifted >> 52) - (CARRIER + 1023.0);
    let mantissa = f64::from_bits((shifted & FRACTION) + LEAST);
    // ln m = 2 (s + s³/3 + s⁵/5 + …), whose even and odd terms are summed side by side.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let (square, fourth) = (s * s, (s * s) * (s * s));
    let odd = 1.0 / 3.0 + fourth * (1.0 / 7.0 + fourth * (1.0 / 11.0 + fourth * (1.0 / 15.0 + fourth * (1.0 / 19.0))));
    let even = 1.0 / 5.0 + fourth * (1.0 / 9.0 + fourth * (1.0 / 13.0 + fourth * (1.0 / 17.0)));
    exponent * std::f64::consts::LN_2 + 2.0 * (s + s * (square * odd + fourth * even))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_agrees_with_the_standard_one() {
        let far = (-70_000..70_000).map(|step| (f64::from(step) * 0.01).exp());
        let near_one = (-50_000..50_000).map(|step| 1.0 + f64::from(step) * 1e-5);
        for value in far.chain(near_one).chain([1.0 + f64::EPSILON, f64::MAX, f64::MIN_POSITIVE]) {
            assert!((super::ln(value) - value.ln()).abs() <= 2.0 * f64::EPSILON * value.ln().abs(), "{value}");
        }
    }
}
