//! The choice of SIMD instructions, made at run time.

use std::sync::OnceLock;

use pulp::Arch;

/// An instruction set that this processor runs.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    name: &'static str,
    arch: Arch,
}

impl Kernel {
    /// Every kernel that this processor runs, from the scalar one to the fastest.
    pub fn available() -> Vec<Self> {
        let candidates = [
            ("scalar", Some(Arch::Scalar)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "aarch64")]
            ("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
        ];
        candidates.into_iter().filter_map(|(name, arch)| Some(Self { name, arch: arch? })).collect()
    }

    /// The kernel that `$EIGENTONE_SIMD` names if it runs here, or else the fastest.
    /// The first call allocates, so constructors make it and keep the answer.
    pub fn chosen() -> Self {
        static CHOSEN: OnceLock<Kernel> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let (all, wish) = (Self::available(), std::env::var("EIGENTONE_SIMD"));
            let wished = all.iter().find(|kernel| wish.as_deref() == Ok(kernel.name));
            *wished.unwrap_or(&all[all.len() - 1])
        })
    }

    /// `scalar`, `avx2`, `avx512` or `neon`.
    pub fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn arch(self) -> Arch {
        self.arch
    }
}

/// The chosen instruction set. The first call allocates, so each constructor makes one.
#[inline(always)]
pub(crate) fn arch() -> Arch {
    Kernel::chosen().arch()
}

/// Runs `work` compiled for that instruction set. The closure and all that it
/// calls must be marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    arch().dispatch(work)
}
