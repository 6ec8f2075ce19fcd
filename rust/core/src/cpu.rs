//! The little that depends on the processor. None of it changes a result.

/// Whether the processor has x86's AVX2 and bit-manipulation instructions.
pub(crate) fn has_bmi2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

/// Calls `work`, compiled for the instructions of `has_bmi2` if they are allowed and present.
/// `work` and all that is hot in it must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn tuned<R>(allowed: bool, work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn with_bmi2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    match allowed && has_bmi2() {
        // SAFETY: the processor has the features that `with_bmi2` enables.
        #[cfg(target_arch = "x86_64")]
        true => unsafe { with_bmi2(work) },
        _ => work(),
    }
}

/// Starts loading `items[index]` into the cache. The index need not be in range.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch is a hint that never faults, and every x86-64 processor has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
