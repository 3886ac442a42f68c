//! A hand-written plan as a loop over columns, which the compiler vectorises for a tier.

#![allow(unsafe_code)]

use qomn_jit::Tier;

use crate::by_hand::ByHand;

/// With the system's `pow`, which is not correctly rounded.
pub fn run<const N: usize, const M: usize, P: ByHand<N, M>>(
    tier: Tier,
    inputs: [&[f64]; N],
    outputs: [&mut [f64]; M],
    succeeded: &mut [bool],
) {
    assert!(tier.is_supported());
    assert!(inputs.iter().all(|column| column.len() == succeeded.len()));
    assert!(outputs.iter().all(|column| column.len() == succeeded.len()));
    let (inputs, outputs) = (inputs.map(<[f64]>::as_ptr), outputs.map(<[f64]>::as_mut_ptr));
    // SAFETY: the asserts bound every row, and the tier is one that this CPU has.
    unsafe {
        match tier {
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512 => avx512::<N, M, P>(inputs, outputs, succeeded),
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2 => avx2::<N, M, P>(inputs, outputs, succeeded),
            _ => rows::<N, M, P>(inputs, outputs, succeeded),
        }
    }
}

macro_rules! with_features {
    ($name:ident, $features:literal) => {
        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = $features)]
        unsafe fn $name<const N: usize, const M: usize, P: ByHand<N, M>>(
            inputs: [*const f64; N],
            outputs: [*mut f64; M],
            succeeded: &mut [bool],
        ) {
            // SAFETY: the caller keeps the same contract.
            unsafe { rows::<N, M, P>(inputs, outputs, succeeded) }
        }
    };
}

with_features!(avx2, "avx2,fma");
with_features!(avx512, "avx512f,avx512dq,avx512bw,avx512vl");

/// Pointers, so that no bounds check stands in the vectoriser's way.
#[inline(always)]
unsafe fn rows<const N: usize, const M: usize, P: ByHand<N, M>>(
    inputs: [*const f64; N],
    outputs: [*mut f64; M],
    succeeded: &mut [bool],
) {
    for (row, succeeded) in succeeded.iter_mut().enumerate() {
        let mut x = [0.0; N];
        for index in 0..N {
            // SAFETY: each column has a value for each of `succeeded`.
            x[index] = unsafe { *inputs[index].add(row) };
        }
        let (y, valid) = P::run(x, f64::powf);
        for index in 0..M {
            // SAFETY: likewise.
            unsafe { *outputs[index].add(row) = y[index] };
        }
        *succeeded = valid;
    }
}
